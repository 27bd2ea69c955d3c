"""Base correlations for `plot`: curves over one another, or a surface through dates or tenors."""

from collections import defaultdict
from collections.abc import Sequence

from cdodash.calibration.batch import Calibration
from cdodash.calibration.rolls import newest_series
from cdodash.calibration.tenors import series_key
from cdodash.plotting import base
from cdodash.plotting.notebook_series import Item, basis_of, styled, title_of
from cdodash.plotting.skew_curves import gaps_of, no_strikes, points_of, skew_figure
from cdodash.plotting.skew_surface import surface_figure
from cdodash.plotting.surface_grid import SurfaceGrid

SUBJECT = "Base correlation"
# More dates than this make a history, even if they come as curves and not from calibrate_history.
_MOST_DATES_OVERLAID = 4


def best_chart(items: Sequence[Item]) -> base.Figure:
    """A surface for a history, and otherwise lines."""
    if not all(item.market and not item.name for item in items):
        return lines(items)
    dates = max(len({item.result.market.date for item in group}) for group in _histories(items))
    is_batch = all(isinstance(item.result, Calibration) for item in items)
    return surface(items) if dates > (1 if is_batch else _MOST_DATES_OVERLAID) else lines(items)


def lines(items: Sequence[Item]) -> base.Figure:
    curves = {
        name: (points_of(curve.detachments, curve.correlations, curve.notes), style)
        for name, (curve, style) in styled(items, SUBJECT).items()
    }
    if not any(points["strikes"] for points, _ in curves.values()):
        return no_strikes()
    gaps = [
        f"× {name}, {strike:g}%: {note}"
        for name, (points, _) in curves.items()
        for strike, note in gaps_of(points).items()
    ]
    return skew_figure(curves, [*basis_of(items), *gaps[:1]]) | {"title": title_of(SUBJECT, items)}


def heat_map(items: Sequence[Item]) -> base.Figure:
    return surface(items, flat=True)


def surface(items: Sequence[Item], flat: bool = False) -> base.Figure:
    """A surface for each model: through the longest history, or one date's tenors."""
    if not all(item.market for item in items):
        raise ValueError("A surface needs curves that were calibrated to markets, which have dates")
    chosen = max(
        _histories(items), key=lambda group: len({each.result.market.date for each in group})
    )
    first = chosen[0].result.market
    is_history = len({item.result.market.date for item in chosen}) > 1
    if is_history:
        newest = {market.label for market in newest_series(each.result.market for each in chosen)}
        chosen = [item for item in chosen if item.result.market.label in newest]
        subject = f"{first.index} {first.tenor:g}Y"
    else:
        chosen = [item for item in items if series_key(item.result.market) == series_key(first)]
        subject = f"{first.index} {first.date}"
    by_method = defaultdict(list)
    for item in chosen:
        by_method[item.method].append(item.result)
    grid_of = SurfaceGrid.from_calibrations if is_history else SurfaceGrid.by_maturity
    figure = surface_figure(
        [grid_of(curves, name) for name, curves in by_method.items()], flat=flat
    )
    notes = figure.get("notes", [])
    if left_out := len({item.result.market for item in items} - {i.result.market for i in chosen}):
        notes = [
            *notes,
            f"Markets of another index, tenor or series that are left out: {left_out}.",
        ]
    model = f", {next(iter(by_method))}" if len(by_method) == 1 else ""
    return figure | {"title": f"{SUBJECT}: {subject}{model}", "notes": notes}


def _histories(items: Sequence[Item]) -> list[list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[item.result.market.index, item.result.market.tenor].append(item)
    return list(groups.values())
