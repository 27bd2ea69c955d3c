"""What `cdodash price` can show about a deal, as rows in the market's units."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from cdodash.cli.report_flags import ReportFlags
from cdodash.instruments.contracts import NthToDefault
from cdodash.pricing.pricer import price
from cdodash.risk.simulation_checks import check_basket, check_tranche
from cdodash.risk.thin_tranches import thin_tranches
from cdodash.risk.trade import CORRELATION_SHIFTS, SPREAD_MULTIPLES, Trade
from cdodash.storage.export import Value

Rows = list[list[Value]]
_BASKET_CORRELATIONS = (0.0, 30.0, 60.0, 90.0)


class Report(NamedTuple):
    """Each row has the `columns` and then a note."""

    columns: Sequence[str]
    rows: Callable[[Trade, ReportFlags], Rows]


def _price(deal: Trade, _: ReportFlags) -> Rows:
    position = deal.position()
    value = position.valuation
    upfront = 100 * (value.protection - position.coupon * value.annuity)
    level = [1e4 * value.fair_spread, 1e4 * position.coupon, upfront]
    hedge = [position.spread_dv01, position.delta, position.index_hedge]
    read_off = [100 * each for each in (*value.index_strikes, *value.correlations)]
    return [[*level, *hedge, *read_off, " ".join(value.warnings)]]


_RISK = {
    "value": ("value", 1),
    "protection_leg": ("protection_leg", 1),
    "premium_leg": ("premium_leg", 1),
    "fair_spread_bp": ("fair_spread", 1e4),
    "coupon_bp": ("coupon", 1e4),
    "upfront_pct": ("upfront", 100),
    **{
        name: (name, 1)
        for name in (
            *("spread_dv01", "delta", "index_hedge", "convexity"),
            *("correlation_01", "recovery_01", "rate_01", "jump_to_default"),
        )
    },
}


def _risk(deal: Trade, _: ReportFlags) -> Rows:
    risk = deal.position().risk()
    return [
        [*(scale * getattr(risk, name) for name, scale in _RISK.values()), " ".join(risk.warnings)]
    ]


def _names(deal: Trade, _: ReportFlags) -> Rows:
    position = deal.position()
    risk, note = position.risk_by_name(), " ".join(position.valuation.warnings)
    columns = 1e4 * risk.spread, risk.spread_dv01, 100 * risk.delta, risk.jump_to_default
    return [
        [name, *(float(column[i]) for column in columns), note]
        for i, name in enumerate(deal.name_labels)
    ]


def _scenarios(deal: Trade, _: ReportFlags) -> Rows:
    position = deal.position()
    spreads = [multiple * deal.market.index_spread for multiple in SPREAD_MULTIPLES]
    plain, hedged = (
        position.profit_and_loss(spreads, CORRELATION_SHIFTS, each) for each in (False, True)
    )
    note = " ".join(position.valuation.warnings)
    return [
        [1e4 * spread, 100 * shift, float(plain[i, j]), float(hedged[i, j]), note]
        for i, shift in enumerate(CORRELATION_SHIFTS)
        for j, spread in enumerate(spreads)
    ]


def _thin(deal: Trade, flags: ReportFlags) -> Rows:
    return [
        [
            100 * each.attach,
            100 * each.detach,
            1e4 * each.spread,
            f"Arbitrage at {each.label}. {each.arbitrage}" if each.arbitrage else each.gap,
        ]
        for each in thin_tranches(deal.pricer(), flags.width_pct / 100)
    ]


def _skew(deal: Trade, _: ReportFlags) -> Rows:
    curve = deal.curve
    points = zip(curve.detachments.tolist(), curve.correlations.tolist(), curve.notes, strict=True)
    return [[100 * detach, 100 * rho, note] for detach, rho, note in points]


def _baskets(deal: Trade, flags: ReportFlags) -> Rows:
    pool, rows = deal.basket(flags.basket_size), Rows()
    for n in range(1, (pool.size or 0) + 1) if flags.nth is None else [flags.nth]:
        basket = NthToDefault(n, deal.tranche.schedule)
        for rho in _BASKET_CORRELATIONS if flags.rho_pct is None else [flags.rho_pct]:
            value = price(basket, pool, deal.model, rho / 100, deal.market.rate)
            rows.append([pool.size, n, rho, 1e4 * value.fair_spread, ""])
    return rows


def _simulation(deal: Trade, flags: ReportFlags) -> Rows:
    run = flags.dependence, flags.paths, flags.seed
    if flags.nth is None:
        check = check_tranche(deal, *run)
    else:
        check = check_basket(deal, flags.nth, flags.basket_size, *run)
    found = check.simulation
    spreads = [1e4 * each for each in (found.fair_spread, found.standard_error, check.formula)]
    too_few = "" if found.standard_error else "Every path had the same outcome: use more. "
    return [[flags.dependence.copula, flags.nth, flags.paths, *spreads, too_few + check.note]]


REPORTS = {
    "price": Report(
        (
            *("fair_spread_bp", "coupon_bp", "upfront_pct", "spread_dv01", "delta", "index_hedge"),
            *("index_attach_pct", "index_detach_pct"),
            *("attach_correlation_pct", "detach_correlation_pct"),
        ),
        _price,
    ),
    "risk": Report(tuple(_RISK), _risk),
    "names": Report(("name", "spread_bp", "spread_dv01", "delta_pct", "jump_to_default"), _names),
    "scenarios": Report(("index_bp", "correlation_move_pct", "gain", "hedged_gain"), _scenarios),
    "thin": Report(("attach_pct", "detach_pct", "fair_spread_bp"), _thin),
    "skew": Report(("detach_pct", "base_correlation_pct"), _skew),
    "baskets": Report(("basket_size", "nth", "correlation_pct", "fair_spread_bp"), _baskets),
    "simulation": Report(
        ("copula", "nth", "paths", "simulated_bp", "standard_error_bp", "formula_bp"),
        _simulation,
    ),
}
