"""A cash CDO through time: payments, balances, coverage tests and diverted cash.

Each axis ends on a round figure, so that it mostly stays still while a slider moves.
"""

import html
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from cdodash.arrays import Array
from cdodash.instruments.deal import DealTerms
from cdodash.plotting import base
from cdodash.pricing.cash.flows import CashFlows, ratio

_SERIES = (0, 1, 6, 3, 4, 5, 2)
_EQUITY_SERIES = 7
_HOVER = "%{fullData.name}: %{y:,.4~r} at %{x:.2~f} years<extra></extra>"


def class_colour(deal: DealTerms, position: int) -> str:
    is_equity = position == len(deal.notes)
    return base.series_colour(_EQUITY_SERIES if is_equity else _SERIES[position % len(_SERIES)])


def payments_chart(flows: CashFlows, kind: str = "interest", at_least: float = 0) -> base.Figure:
    """`kind` is "interest" or "principal". The axis reaches `at_least`."""
    paid = flows.interest if kind == "interest" else flows.principal
    traces = _stacked(flows, _by_class(flows.deal, paid))
    top = round_up(max(paid.sum(axis=1).max(), at_least))
    return _figure(flows, traces, f"{kind.capitalize()}", [0, top])


def balances_chart(flows: CashFlows) -> base.Figure:
    """What each class is owed during each period, under the par of the pool that backs it."""
    deal, ledger = flows.deal, flows.ledger
    closing = ledger["balance"] + ledger.get("arrears", 0)
    owed = np.vstack([deal.sizes[: closing.shape[1]], closing[:-1]])
    par = np.append(deal.pool.par, ledger["pool_par"][:-1])
    pool = _steps(flows, "Pool", par, line={"color": base.TEXT, "width": 1.8, "shape": "vh"})
    top = round_up(max(par.max(), owed.sum(axis=1).max()) / deal.pool.par / 1.04) * 1.04
    traces = [*_stacked(flows, _by_class(deal, owed)), pool]
    return _figure(flows, traces, "Outstanding", [0, top * deal.pool.par])


def cushions_chart(flows: CashFlows, test: str = "oc") -> base.Figure:
    """Each coverage ratio less its trigger, before the period's cures. `test` is "oc" or "ic"."""
    deal, notes = flows.deal, []
    if deal.kind == "clo":
        ratios, triggers = flows.ledger[test], [getattr(note, test) for note in deal.notes]
    elif test == "oc":
        debt = flows.ledger["balance"][:, :-1].cumsum(axis=1)
        ratios = ratio(flows.ledger["pool_par"][:, None], debt, 1e-9 * deal.pool.par)
        triggers = [1.0] * len(deal.notes)
        notes.append("This deal has no tests. At zero, a note is written down.")
    else:
        return base.message("The paper's waterfall has no interest coverage tests.")
    cushions = {j: 100 * (ratios[:, j] - trigger) for j, trigger in enumerate(triggers) if trigger}
    if not cushions:
        return base.message(f"No note of this deal has an {test.upper()} trigger.")
    traces = [
        base.line(
            deal.classes[j] + (f" ({100 * triggers[j]:.5g}%)" if deal.kind == "clo" else ""),
            base.values(flows.times),
            base.values(cushion.clip(max=1e4)),
            line={"color": class_colour(deal, j), "width": 2.2},
            hovertemplate="%{fullData.name}: %{y:+.1f} points at %{x:.2~f} years<extra></extra>",
        )
        for j, cushion in cushions.items()
    ]
    # Ratios run away as the pool shrinks, so the axis follows where the cushions start.
    first = np.nan_to_num([cushion[0] for cushion in cushions.values()])
    top = round_up(max(1.5 * first.max(), 10))
    depth = top if deal.kind == "clo" else top / 10
    bottom = -round_up(max(-1.5 * first.min(), depth))
    figure = _figure(flows, traces, f"{test.upper()} cushion (points)", [bottom, top])
    figure["layout"]["yaxis"] |= {"zeroline": True, "zerolinecolor": base.TEXT}
    failing = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "y0": bottom, "y1": 0}
    looks = {"layer": "below", "fillcolor": base.SHADE, "line": {"width": 0}}
    figure["layout"]["shapes"] = [failing | looks]
    return figure | {"notes": notes}


def diversions(flows: CashFlows) -> list[tuple[str, str, Array]]:
    """Interest that protects the notes instead of flowing on: each use's name, colour, amounts."""
    deal, ledger, loans = flows.deal, flows.ledger, base.series_colour(2)
    if deal.kind == "paper":
        return [("Heals losses", loans, ledger["healed"])]
    cures = [
        (f"Cures {note.name}", class_colour(deal, j), ledger["cure"][:, j])
        for j, note in enumerate(deal.notes)
        if note.oc or note.ic
    ]
    return [*cures, ("Buys loans", loans, ledger["diverted"])] if deal.diversion else cures


def diversions_chart(flows: CashFlows, at_least: float = 0) -> base.Figure:
    if not (uses := diversions(flows)):
        return base.message("This deal has no tests, so no cash is diverted.")
    total = np.sum([amounts for *_, amounts in uses], axis=0)
    top = round_up(max(total.max(), at_least))
    return _figure(flows, _stacked(flows, uses), "Diverted", [0, top])


def round_up(value: float) -> float:
    """The next round figure above `value`."""
    if not value > 0:
        return 1.0
    power = 10.0 ** math.floor(math.log10(value))
    return next(
        step * power for step in (1, 1.5, 2, 3, 4, 5, 6, 8, 10, 15) if step * power >= value
    )


def _by_class(deal: DealTerms, amounts: Array) -> list[tuple[str, str, Array]]:
    return [(deal.classes[j], class_colour(deal, j), each) for j, each in enumerate(amounts.T)]


def _stacked(flows: CashFlows, layers: Iterable[tuple[str, str, Array]]) -> list[base.Trace]:
    return [
        _steps(flows, name, amounts, stackgroup="all", fillcolor=colour, hoveron="points")
        | {"line": {"color": colour, "width": 0, "shape": "vh"}}
        for name, colour, amounts in layers
    ]


def _steps(flows: CashFlows, name: str, amounts: Array, **props: Any) -> base.Trace:
    """Each amount is drawn across its period, so the first is also given at time 0."""
    x, y = np.append(0.0, flows.times), np.append(amounts[0], amounts)
    return base.line(name, base.values(x), base.values(y.round(12)), hovertemplate=_HOVER, **props)


def _figure(
    flows: CashFlows, traces: list[base.Trace], title: str, span: list[float]
) -> base.Figure:
    deal = flows.deal
    x = base.axis("Time (years)", range=[0, float(flows.times[-1])])
    unit = "" if "(" in title else f" (par = {deal.pool.par:,.12g})"
    y = base.axis(title + unit, range=span, exponentformat="SI")
    figure = base.figure(traces, x, y)
    rows = zip(base.values(flows.times), *(t["y"][-deal.periods :] for t in traces), strict=True)
    heading = ["Time (years)", *(html.unescape(trace["name"]) for trace in traces)]
    return figure | {"csv": [heading, *map(list, rows)]}
