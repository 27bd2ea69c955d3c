"""What `cdodash price` can show about a trade, as rows in the market's units."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from cdodash.cli.report_flags import ReportFlags
from cdodash.instruments.contracts import NthToDefault
from cdodash.models.copulas import FactorLoadings
from cdodash.pricing.pricer import price
from cdodash.risk.credit_curves import index_credit_curve, name_credit_curves
from cdodash.risk.position import Position, Progress
from cdodash.risk.simulation_checks import check_basket, check_tranche
from cdodash.risk.thin_tranches import thin_tranches
from cdodash.risk.trade import CORRELATION_SHIFTS, SPREAD_MULTIPLES, Trade
from cdodash.storage.export import Value

Rows = list[list[Value]]
_BASKET_CORRELATIONS = (0.0, 30.0, 60.0, 90.0)


class Report(NamedTuple):
    """Each row has the `columns` and then a note. In a file, those `appended` follow the note."""

    columns: Sequence[str]
    rows: Callable[[Trade, ReportFlags, Progress], Rows]
    appended: Sequence[str] = ()


def _price(trade: Trade, _: ReportFlags, __: Progress) -> Rows:
    position = trade.position()
    value = position.valuation
    level = [1e4 * value.fair_spread, 1e4 * position.coupon, 100 * position.upfront]
    hedge = [position.spread_dv01, position.delta, position.index_hedge]
    read_off = [100 * each for each in (*value.index_strikes, *value.correlations)]
    return [[*level, *hedge, *read_off, *_settlement(trade, position), _note(trade, position)]]


_SETTLEMENT = (
    *("accrued", "cash", "settlement_date", "index_factor", "tranche_factor", "current_notional"),
    *("current_attach_pct", "current_detach_pct"),
)


def _settlement(trade: Trade, position: Position) -> list[Value]:
    """A textbook trade on an index with no defaults has none of these figures."""
    market, current = trade.market, trade.current
    if not (market.is_standard or market.defaults):
        return [None] * len(_SETTLEMENT)
    settles = current.schedule.settlement
    return [
        *(position.accrued, position.cash, settles.date if settles else None),
        *(market.index_factor, position.tranche_factor, position.current_notional),
        *(100 * current.attach, 100 * current.detach),
    ]


def _note(trade: Trade, position: Position) -> str:
    return " ".join([*position.valuation.warnings, *trade.notes])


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
            *("correlation_01", "recovery_01", "rate_01", "jump_to_default", "correlation_gamma"),
        )
    },
}


def _risk(trade: Trade, _: ReportFlags, progress: Progress) -> Rows:
    position = trade.position()
    risk = position.risk(progress)
    figures = (scale * getattr(risk, name) for name, scale in _RISK.values())
    return [[*figures, *_settlement(trade, position), _note(trade, position)]]


def _names(trade: Trade, _: ReportFlags, progress: Progress) -> Rows:
    position = trade.position()
    risk, note = position.risk_by_name(progress), _note(trade, position)
    columns = 1e4 * risk.spread, risk.spread_dv01, 100 * risk.delta, risk.jump_to_default
    return [
        [name, *(float(column[i]) for column in columns), note]
        for i, name in enumerate(trade.name_labels)
    ]


def _scenarios(trade: Trade, _: ReportFlags, __: Progress) -> Rows:
    position = trade.position()
    spreads = [multiple * trade.market.index_spread for multiple in SPREAD_MULTIPLES]
    plain, hedged = (
        position.profit_and_loss(spreads, CORRELATION_SHIFTS, each) for each in (False, True)
    )
    note = _note(trade, position)
    return [
        [1e4 * spread, 100 * shift, float(plain[i, j]), float(hedged[i, j]), note]
        for i, shift in enumerate(CORRELATION_SHIFTS)
        for j, spread in enumerate(spreads)
    ]


def _thin(trade: Trade, flags: ReportFlags, _: Progress) -> Rows:
    return [
        [
            100 * each.attach,
            100 * each.detach,
            1e4 * each.spread,
            f"Arbitrage at {each.label}. {each.arbitrage}" if each.arbitrage else each.gap,
        ]
        for each in thin_tranches(trade.pricer(), flags.width_pct / 100)
    ]


def _skew(trade: Trade, _: ReportFlags, __: Progress) -> Rows:
    curve, about = trade.curve, " ".join(trade.notes)
    points = zip(curve.detachments.tolist(), curve.correlations.tolist(), curve.notes, strict=True)
    return [[100 * detach, 100 * rho, note or about] for detach, rho, note in points]


def _curves(trade: Trade, _: ReportFlags, __: Progress) -> Rows:
    market = trade.calibrated_market
    curves, note = [index_credit_curve(market)], " ".join(market.notes)
    for name in trade.listed.names if trade.listed else ():
        curves += name_credit_curves(name, market.rate)
    return [
        [
            *(curve.name, curve.source, each.tenor, 1e4 * each.spread, 100 * each.hazard),
            *(100 * each.survival, 1e4 * each.basis, note),
        ]
        for curve in curves
        for each in curve.points
    ]


def _baskets(trade: Trade, flags: ReportFlags, _: Progress) -> Rows:
    pool, rows = flags.basket(trade), Rows()
    size = pool.size or 0
    percents = _BASKET_CORRELATIONS if flags.rho_pct is None else [flags.rho_pct]
    correlations: dict[float | None, float | FactorLoadings] = {x: x / 100 for x in percents}
    if flags.loadings:
        correlations = {None: flags.dependence.loadings_of(size)}
    for n in range(1, size + 1) if flags.nth is None else [flags.nth]:
        for percent, rho in correlations.items():
            value = price(
                NthToDefault(n, trade.schedule), pool, trade.model, rho, trade.market.rate
            )
            rows.append([size, n, percent, 1e4 * value.fair_spread, ""])
    return rows


def _simulation(trade: Trade, flags: ReportFlags, _: Progress) -> Rows:
    run = flags.dependence, flags.paths, flags.seed
    if flags.nth is None:
        check = check_tranche(trade, *run)
    else:
        check = check_basket(trade, flags.nth, flags.basket(trade), *run)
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
            *_SETTLEMENT,
        ),
        _price,
        _SETTLEMENT,
    ),
    "risk": Report((*_RISK, *_SETTLEMENT), _risk, ("correlation_gamma", *_SETTLEMENT)),
    "names": Report(("name", "spread_bp", "spread_dv01", "delta_pct", "jump_to_default"), _names),
    "scenarios": Report(("index_bp", "correlation_move_pct", "gain", "hedged_gain"), _scenarios),
    "thin": Report(("attach_pct", "detach_pct", "fair_spread_bp"), _thin),
    "skew": Report(("detach_pct", "base_correlation_pct"), _skew),
    "curves": Report(
        ("name", "quotes", "point_tenor", "spread_bp", "hazard_pct", "survival_pct", "basis_bp"),
        _curves,
    ),
    "baskets": Report(("basket_size", "nth", "correlation_pct", "fair_spread_bp"), _baskets),
    "simulation": Report(
        ("copula", "nth", "paths", "simulated_bp", "standard_error_bp", "formula_bp"),
        _simulation,
    ),
}
