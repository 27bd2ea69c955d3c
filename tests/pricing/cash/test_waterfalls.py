import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cdodash.pricing.cash.waterfalls import waterfall
from cdodash.readers.deals import read_deal


def random_deal(rng, kind):
    def coupon(highest):
        return {rng.choice(["spread", "fixed"]): rng.choice([0, *rng.uniform(0, highest, 5)])}

    periods, par = int(rng.integers(1, 13)), 10 ** rng.uniform(0, 9)
    sizes = par * rng.dirichlet(np.ones(rng.integers(2, 7)))[: rng.choice([-1, -1, -1, None])]
    notes = [{"name": f"N{i}", "size": size, **coupon(0.08)} for i, size in enumerate(sizes)]
    terms = {"alpha": rng.choice([0, 1, rng.random()]), "amortise": bool(rng.integers(2))}
    if kind == "clo":
        for note in notes:
            note |= {test: rng.uniform(1, 1.6) for test in ("oc", "ic") if rng.random() < 0.6}
        terms = {
            "repayment": rng.uniform(0, 0.3, periods),
            "recovery_lag": rng.integers(0, 15),
            "senior_fee": rng.uniform(0, 0.02),
            "junior_fee": rng.uniform(0, 0.02),
            "diversion": {"oc": rng.uniform(1, 1.5), "share": rng.random()},
        }
    return read_deal(
        {
            "kind": kind,
            "periods": periods,
            "frequency": rng.choice([1, 2, 4, 12]),
            "reinvestment_periods": rng.integers(0, periods + 1),
            "pool": {"par": par, "recovery": rng.choice([0, 1, *rng.random(4)]), **coupon(0.12)},
            "notes": notes,
            **terms,
        }
    )


def random_run(seed, kind):
    rng = np.random.default_rng(seed)
    deal = random_deal(rng, kind)
    shape = (deal.periods, 50)
    fractions = np.minimum(rng.exponential(rng.uniform(0, 0.4, 50) ** 2 * 3, shape), 1)
    return deal, fractions * (rng.random(shape) < 0.7), rng.uniform(0, 0.1, shape)


@settings(max_examples=100)
@given(st.integers(0, 2**32))
def test_the_papers_waterfall_conserves_cash_in_every_period_of_every_path(seed):
    deal, fractions, base_rates = random_run(seed, "paper")
    par, held, tiny = deal.pool.par, 0, 1e-12 * deal.pool.par
    for period in waterfall(deal, fractions, base_rates):
        book = period.ledger
        paid = (period.interest + period.principal).sum(axis=0)
        par_sold = par - (1 - deal.pool.recovery) * book["defaulted"] - book["pool_par"]
        assert np.abs(book["pool_interest"] + par_sold - paid - book["held"] + held).max() < tiny
        assert np.abs(book["balance"].sum(axis=0) - book["pool_par"]).max() < tiny
        assert (
            min(each.min() for each in (period.interest, period.principal, *book.values())) > -tiny
        )
        par, held = book["pool_par"].copy(), book["held"].copy()
    assert not par.any() and not held.any()


@settings(max_examples=100)
@given(st.integers(0, 2**32))
def test_the_clo_conserves_cash_in_every_period_of_every_path(seed):
    deal, fractions, base_rates = random_run(seed, "clo")
    par, pending, tiny = deal.pool.par, 0, 1e-12 * deal.pool.par
    balance = deal.sizes[:-1, None]
    for period in waterfall(deal, fractions, base_rates):
        book = period.ledger
        bought = book["reinvested"] + book["diverted"]
        paid = (period.interest + period.principal).sum(axis=0)
        spent = paid + book["senior_fee"] + book["junior_fee"] + bought
        assert np.abs(book["pool_interest"] + book["pool_principal"] - spent).max() < tiny
        assert np.abs(balance - period.principal[:-1] - book["balance"]).max() < tiny
        assert (
            min(each.min() for each in (period.interest, period.principal, *book.values())) > -tiny
        )
        # Whatever has left the pool is lost, collected, or a recovery on its way.
        left = par + bought - book["pool_par"]
        pending += left - (1 - deal.pool.recovery) * book["defaulted"] - book["pool_principal"]
        assert pending.min() > -tiny
        par, balance = book["pool_par"].copy(), book["balance"].copy()
    assert not par.any() and np.abs(pending).max() < tiny


def plain_clo(deal, fractions, base_rates):
    """One path, a step at a time as the manual has it, with each cure found by bisection."""
    balance, arrears = list(deal.sizes[:-1]), [0.0] * len(deal.notes)
    par, recoveries, step, last = deal.pool.par, [], 1 / deal.frequency, deal.periods
    for t, (fraction, base) in enumerate(zip(fractions, base_rates, strict=True), 1):
        pool_rate, *rates = (
            step * (each.fixed if each.spread is None else base + each.spread)
            for each in (deal.pool, *deal.notes)
        )
        opening, paid = par, np.zeros(len(deal.classes))
        recoveries.append((min(t + deal.recovery_lag, last), deal.pool.recovery * fraction * par))
        par *= 1 - fraction
        collateral = par + sum(amount for when, amount in recoveries if when >= t)
        cash = net = max(par * pool_rate - deal.senior_fee * step * opening, 0)
        repaid = par * (1 if t == last else deal.repayment[t - 1])
        principal, par = repaid + sum(r for when, r in recoveries if when == t), par - repaid
        uncured = False
        for j, note in enumerate(deal.notes):
            due = arrears[j] + (balance[j] + arrears[j]) * rates[j]
            payment = min(cash, due)
            paid[j], cash, arrears[j] = paid[j] + payment, cash - payment, due - payment

            def passes(cure, j=j, note=note, rates=rates, covers=(collateral, net)):
                owed = (np.add(balance, arrears) - senior_first(cure, balance))[: j + 1]
                claims = ((note.oc or 0) * owed.sum(), (note.ic or 0) * owed @ rates[: j + 1])
                return (np.subtract(claims, covers) <= 1e-14 * deal.pool.par).all()

            low, cure = 0.0, 0.0 if passes(0) else cash
            uncured |= not passes(cure)
            for _ in range(45 if cure and passes(cure) else 0):
                middle = (low + cure) / 2
                low, cure = (low, middle) if passes(middle) else (middle, cure)
            paid[:-1] += senior_first(cure, balance)
            balance[:], cash = balance - senior_first(cure, balance), cash - cure
        if t <= deal.reinvestment_periods and t < last and not uncured:
            gap = deal.diversion.oc * (sum(balance) + sum(arrears)) - collateral
            diverted = max(min(deal.diversion.share * cash, gap), 0)
            par, cash, principal = par + diverted + principal, cash - diverted, 0
        for j in range(len(balance)):
            for debts in (arrears, balance):
                payment = min(principal, debts[j])
                paid[j], debts[j], principal = (
                    paid[j] + payment,
                    debts[j] - payment,
                    principal - payment,
                )
        paid[-1] = max(cash - deal.junior_fee * step * opening, 0) + principal
        yield paid


@pytest.mark.parametrize("kind", ["paper", "clo"])
@pytest.mark.parametrize("seed", range(10))
def test_a_note_is_whole_below_its_break_even_and_loses_just_above(kind, seed):
    deal = random_deal(np.random.default_rng(seed), kind)
    for note, rate in enumerate(deal.break_even(0.03)):
        safe = [0.5, 1] if np.isnan(rate) else [rate / 2, rate - 1e-5] if rate > 1e-5 else []
        assert not any(deal.run(cadr=cadr).expected_losses[note] for cadr in safe)
        assert np.isnan(rate) or deal.run(cadr=min(rate + 1e-5, 1)).expected_losses[note] > 0


def senior_first(cash, claims):
    return np.clip(cash - np.cumsum(claims) + claims, 0, claims)


@pytest.mark.parametrize("seed", range(25))
def test_the_clo_pays_as_a_plain_reading_of_its_rules_does(seed):
    deal, fractions, base_rates = random_run(seed, "clo")
    paid = np.array([p.interest + p.principal for p in waterfall(deal, fractions, base_rates)])
    for path in range(3):
        plain = np.array(list(plain_clo(deal, fractions[:, path], base_rates[:, path])))
        assert paid[..., path] == pytest.approx(plain, abs=1e-9 * deal.pool.par)
