"""Recovery against the common factor: how each LGD law ties losses to bad times."""

from collections.abc import Mapping, Sequence

import numpy as np

from cdodash.instruments.pool import Pool
from cdodash.loss.conditional_pool import mean_recovery_given_factor
from cdodash.models.base import Model
from cdodash.plotting import base
from cdodash.plotting.parts import Style

_SCORES = np.linspace(-4, 3, 71)


def recovery_curve(pool: Pool, model: Model, rho: float, horizon: float) -> list[float | None]:
    """The mean recovery in percent of the names that default, or None where none can."""
    return base.values(mean_recovery_given_factor(pool, model, rho, horizon, _SCORES), 100)


def recovery_figure(curves: Mapping[str, tuple[Sequence[float | None], Style]]) -> base.Figure:
    """Named `recovery_curve`s with their line styles."""
    scores = np.round(_SCORES, 6).tolist()
    traces = [
        base.line(name, scores, curve, line=style, hovertemplate="%{y:.1f}%")
        for name, (curve, style) in curves.items()
    ]
    x = base.axis("Common factor (normal score; bad times on the left)", range=[-4, 3])
    y = base.axis("Mean recovery (%)", range=[-2, 102], dtick=20)
    figure = base.figure(traces, x, y, hovermode="x unified")
    return figure | {"narrow": {"xaxis": x | base.axis("Common factor (normal score)")}}
