"""The two waterfalls, stepped through time for many paths at once.

With P the pool's opening par, d the share of it that defaults and c its coupon for the period,

    defaulted par   D = d·P
    pool interest   I = (P − D)·c

The paper's waterfall is equations 37 to 42 of Schweimayer (2010), repaired so that cash is
conserved. The CLO's adds fees, coverage tests and deferred interest. docs/cash-cdo.md gives both
in full, and the numbered comments below follow its steps.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, chain

import numpy as np
from numpy.typing import NDArray

from cdodash.arrays import Array, floats
from cdodash.instruments.deal import Collateral, DealTerms, Note

# A shortfall below this share of the pool's par is rounding: it fails no test and is no loss.
ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Period:
    """One period's cash. Paths run along the last axis, and classes along the first of two.

    The arrays of `ledger` may change when the next period is worked out.
    """

    interest: Array
    principal: Array
    ledger: dict[str, Array]


def waterfall(
    deal: DealTerms, default_fractions: Array, base_rates: Array, *, with_ledger: bool = True
) -> Iterator[Period]:
    """Both arrays are periods × paths. `base_rates` may have one column for all paths."""
    _refuse_negative_coupons(deal, base_rates)
    if deal.kind == "paper":
        return _paper(deal, default_fractions, base_rates)
    return _clo(deal, default_fractions, base_rates, with_ledger)


def coupon(deal: DealTerms, payer: Collateral | Note, base_rates: Array) -> Array:
    """The interest on 1 for a period."""
    if payer.spread is None:
        return floats(np.full(base_rates.shape, payer.fixed) / deal.frequency)
    return (base_rates + payer.spread) / deal.frequency


def _paper(deal: DealTerms, default_fractions: Array, base_rates: Array) -> Iterator[Period]:
    paths, initial, recovery = default_fractions.shape[1], deal.pool.par, deal.pool.recovery
    balance = np.repeat(deal.sizes[:, None], paths, axis=1)
    par, held, lost = np.full(paths, initial), np.zeros(paths), np.zeros(paths)
    run_off = deal.periods - deal.reinvestment_periods
    for t, (pool_coupon, coupons) in enumerate(_coupons(deal, base_rates)):
        is_last, since_reinvestment = t + 1 == deal.periods, t + 1 - deal.reinvestment_periods
        defaulted = default_fractions[t] * par
        pool_interest = (par - defaulted) * pool_coupon
        due = balance[:-1] * coupons

        # 1. Cash held back from the equity heals losses. The rest is written off.
        healed = np.minimum(held, (1 - recovery) * defaulted)
        loss = (1 - recovery) * defaulted - healed
        par, lost = par - loss, lost + loss
        balance[::-1] -= _in_order(loss, balance[::-1])

        # 2. Redemptions.
        redeemed = np.zeros(paths)
        if is_last:
            redeemed = par
        elif since_reinvestment > 0:
            redeemed = recovery * defaulted
            if deal.amortise:
                redeemed += (initial - 2 * lost) * since_reinvestment / run_off**2 + lost / run_off
            redeemed = np.minimum(par, redeemed)
        par = par - redeemed
        principal = _in_order(redeemed, balance)
        balance -= principal

        # 3 and 4. Interest, and the excess.
        interest = np.empty_like(balance)
        interest[:-1] = _in_order(pool_interest, due)
        excess = np.maximum(pool_interest - interest[:-1].sum(axis=0), 0.0)
        kept = (0.0 if is_last else deal.alpha) * excess
        interest[-1], held = held - healed + excess - kept, kept

        ledger = {"balance": balance, "pool_par": par, "defaulted": defaulted}
        ledger |= {"pool_interest": pool_interest, "healed": healed, "held": held}
        yield Period(interest, principal, ledger)


def _clo(
    deal: DealTerms, default_fractions: Array, base_rates: Array, with_ledger: bool
) -> Iterator[Period]:
    paths, count = default_fractions.shape[1], len(deal.notes)
    repayment = np.append(np.broadcast_to(deal.repayment, deal.periods)[:-1], 1.0)
    # Each note's arrears and then its balance: the order in which principal cash pays them.
    debts = np.zeros((2 * count, paths))
    arrears, balance = debts[0::2], debts[1::2]
    balance += deal.sizes[:-1, None]
    par, pending, nothing = np.full(paths, deal.pool.par), np.zeros(paths), np.zeros(paths)
    arriving, tests = np.zeros((deal.periods, paths)), _CoverageTests(deal)
    for t, (pool_coupon, coupons) in enumerate(_coupons(deal, base_rates)):
        # 1. Defaults, repayments and recoveries.
        opening, defaulted = par, default_fractions[t] * par
        performing, recovered = opening - defaulted, deal.pool.recovery * defaulted
        arriving[min(t + deal.recovery_lag, deal.periods - 1)] += recovered
        repaid = repayment[t] * performing
        pool_principal, par = repaid + arriving[t], performing - repaid
        pending += recovered
        collateral = performing + pending
        pending -= arriving[t]

        # 2. The senior fee.
        pool_interest = performing * pool_coupon
        senior_fee = np.minimum(pool_interest, deal.senior_fee / deal.frequency * opening)
        net_interest = pool_interest - senior_fee

        # 3. Each note's interest, and then its tests. Cash is left for a cure only if no senior
        # note has arrears, and every cure repays the same notes in the same order. So what each
        # test needs follows from the balances, less the cures before it.
        (interest, principal), cure = np.zeros((2, count + 1, paths)), np.zeros((count, paths))
        cash, cured = net_interest.copy(), np.zeros(paths)
        due = arrears + (balance + arrears) * coupons
        needs = tests.needs(balance, coupons, collateral, net_interest)
        for j in range(count):
            cash -= np.minimum(cash, due[j], out=interest[j])
            if j in needs:
                cash -= np.minimum(cash, np.maximum(needs[j] - cured, 0.0), out=cure[j])
                cured += cure[j]
        np.subtract(due, interest[:-1], out=arrears)
        owed = tested = balance + arrears
        if cured.any():
            principal[:-1] = _pay(cured, balance)
            balance -= principal[:-1]
            owed = balance + arrears
        # A test can stay uncured only where the cash has run out.
        may_reinvest, uncured = t < min(deal.reinvestment_periods, deal.periods - 1), cash == 0
        if (may_reinvest or with_ledger) and uncured.any():
            uncured = tests.fail(owed, coupons, collateral, net_interest)

        # 4. Reinvestment, and the interest that is diverted to it.
        diverted, reinvested = nothing, nothing
        if may_reinvest:
            reinvested = pool_principal * ~uncured
            if deal.diversion:
                gap = deal.diversion.oc * owed.sum(axis=0) - collateral
                diverted = np.maximum(np.minimum(deal.diversion.share * cash, gap), 0) * ~uncured
                cash -= diverted
            par = par + reinvested + diverted

        # 5. The junior fee, and the equity.
        junior_fee = np.minimum(cash, deal.junior_fee / deal.frequency * opening)
        interest[-1] = cash - junior_fee

        # 6. Principal that is not reinvested.
        cash = pool_principal - reinvested
        paid = _pay(cash, debts)
        debts -= paid
        interest[:-1] += paid[0::2]
        principal[:-1] += paid[1::2]
        principal[-1] = cash

        if not with_ledger:
            yield Period(interest, principal, {})
            continue
        ledger = {"balance": balance, "arrears": arrears, "cure": cure, "uncured": floats(uncured)}
        ledger |= {"senior_fee": senior_fee, "junior_fee": junior_fee, "pool_par": par}
        ledger |= {"defaulted": defaulted, "pool_interest": pool_interest}
        ledger |= {"pool_principal": pool_principal, "reinvested": reinvested, "diverted": diverted}
        ledger |= {"collateral": collateral, "owed": tested, "accruing": tested * coupons}
        yield Period(interest, principal, ledger)


class _CoverageTests:
    """OC = collateral ÷ Σ owed and IC = net interest ÷ Σ owed·c, over a note and its seniors."""

    def __init__(self, deal: DealTerms) -> None:
        self._oc = {j: note.oc for j, note in enumerate(deal.notes) if note.oc}
        self._ic = {j: note.ic for j, note in enumerate(deal.notes) if note.ic}
        self._rounding = ROUNDING * deal.pool.par

    def needs(
        self, owed: Array, coupons: Array, collateral: Array, net_interest: Array
    ) -> dict[int, Array]:
        """By tested note, the least repayment, senior first, that restores both its triggers."""
        needs = dict(_excesses(owed, collateral, self._oc))
        for j, excess in _excesses(owed * coupons, net_interest, self._ic):
            if excess.max() > 0:
                needed = _debt_that_accrues(excess, owed[: j + 1], coupons)
                needs[j] = np.maximum(needs.get(j, 0.0), needed)
        return needs

    def fail(
        self, owed: Array, coupons: Array, collateral: Array, net_interest: Array
    ) -> NDArray[np.bool_]:
        """The paths on which any test fails."""
        worst = np.zeros(collateral.shape)
        for _, excess in chain(
            _excesses(owed, collateral, self._oc), _excesses(owed * coupons, net_interest, self._ic)
        ):
            np.maximum(worst, excess, out=worst)
        return worst > self._rounding


def _excesses(
    claims: Array, cover: Array, triggers: dict[int, float]
) -> Iterator[tuple[int, Array]]:
    """For each note with a trigger, how far its and its seniors' claims are above the limit."""
    for j, total in enumerate(accumulate(claims[: max(triggers, default=-1) + 1])):
        if j in triggers:
            yield j, total - cover * (1 / triggers[j])


def _debt_that_accrues(interest: Array, owed: Array, coupons: Array) -> Array:
    """The debt to repay, senior first, to cut the next coupons by `interest`, if it is positive."""
    # A note with no coupon saves nothing, but must be repaid before the next can be.
    rates = np.maximum(coupons[: len(owed)], 1e-200)
    return floats((_pay(np.maximum(interest, 0.0), owed * rates) / rates).sum(axis=0))


def _in_order(cash: Array, claims: Array) -> Array:
    """What each row of `claims` receives when `cash` pays the first in full before the next."""
    return _pay(cash.copy(), claims)


def _pay(cash: Array, claims: Array) -> Array:
    """As `_in_order`, and takes the payments out of `cash`."""
    paid = np.empty(claims.shape)
    for claim, payment in zip(claims, paid, strict=True):
        cash -= np.minimum(cash, claim, out=payment)
    return paid


def _coupons(deal: DealTerms, base_rates: Array) -> Iterator[tuple[Array, Array]]:
    """For each period, the pool's coupon on each path, and the notes' as notes × paths."""
    payers: list[Collateral | Note] = [deal.pool, *deal.notes]
    margins = floats([coupon(deal, payer, np.zeros(1)) for payer in payers])
    floating = floats([[payer.spread is not None] for payer in payers]) / deal.frequency
    for rates in base_rates:
        coupons = margins + floating * rates
        yield coupons[0], coupons[1:]


def _refuse_negative_coupons(deal: DealTerms, base_rates: Array) -> None:
    lowest = float(base_rates.min())
    payers: dict[str, Collateral | Note] = {f"note {note.name}": note for note in deal.notes}
    for name, payer in {"the pool": deal.pool, **payers}.items():
        if payer.spread is not None and lowest + payer.spread < 0:
            raise ValueError(
                f"rate falls to {lowest:.2%}, which gives {name} a negative coupon. "
                "The waterfalls have no coupon floors"
            )
