"""A short-rate tree, with each node sized by the chance of reaching it."""

import numpy as np
from scipy import special

from cdodash.models.rate_tree import ShortRateTree
from cdodash.plotting import base

_RARE = 1e-3
_MOST_STEPS_DRAWN = 120


def tree_chart(tree: ShortRateTree) -> base.Figure:
    """The axis stops where rates become rare: a long lognormal tree's top edge is far above."""
    count = min(len(tree.rates), _MOST_STEPS_DRAWN)
    steps, rises = np.tril_indices(count)
    rates, times = np.concatenate(tree.rates[:count]), steps * tree.step
    chances = special.comb(steps, rises) / 2.0**steps
    top = 1.08 * rates[chances >= _RARE].max()
    shown = rates <= top

    # Every branch lies on a run of rises or a run of falls, and each run is one line.
    falls, gap = steps - rises, [len(rates)]
    runs = [
        np.append(np.flatnonzero(moves == n), gap) for moves in (rises, falls) for n in range(count)
    ]
    order = np.concatenate(runs)
    x, y = np.append(times, np.nan)[order], np.append(np.minimum(rates, 100 * top), np.nan)[order]
    branches = base.line("Branches", base.values(x), base.values(y, 100), showlegend=False)
    branches |= {"line": {"color": "var(--rule)", "width": 1}, "hoverinfo": "skip"}

    likeliest = special.comb(steps, steps // 2) / 2.0**steps
    sizes = np.clip(300 / count, 4, 16) * np.sqrt(chances / likeliest).clip(0.3)
    nodes = base.line(
        "Nodes, sized by their chance",
        base.values(times[shown]),
        base.values(rates[shown], 100),
        mode="markers",
        marker={"color": "var(--accent)", "size": sizes[shown].round(1).tolist(), "opacity": 0.8}
        | {"line": {"width": 0}},
        customdata=base.values(chances[shown], 100),
        hovertemplate="%{y:.2f}% at %{x:.2~f} years, chance %{customdata:.3~g}%<extra></extra>",
    )
    mean = base.line(
        "Mean rate",
        base.values(np.unique(times)),
        base.values(np.bincount(steps, chances * rates), 100),
        line={"color": base.TEXT, "width": 1.6},
        hovertemplate="Mean %{y:.2f}% at %{x:.2~f} years<extra></extra>",
    )
    notes = [] if shown.all() else [f"Each node above the chart has a chance below {_RARE:.1%}."]
    if count < len(tree.rates):
        notes.append(f"The first {count} of {len(tree.rates):,} steps are drawn.")
    figure = base.figure(
        [branches, nodes, mean],
        base.axis("Time (years)", range=[-tree.step / 2, (count - 0.5) * tree.step]),
        base.axis(f"Short rate (%, {tree.compounding})", range=[0, 100 * float(top)]),
        notes=notes,
    )
    rows = zip(base.values(times), rises.tolist(), base.values(rates, 100), strict=True)
    return figure | {"csv": [["Time (years)", "Rises", "Short rate (%)"], *map(list, rows)]}
