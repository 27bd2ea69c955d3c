"""Which model explains a market, in one sentence."""

from collections.abc import Callable, Mapping, Sequence


def verdict(
    scores: Mapping[str, float | None], objective: str, stress: Callable[[str], str] = str
) -> str:
    """`scores` has each model's error, or its flatness under that objective; None if it has no fit.

    `stress` marks up the winner and the numbers.
    """
    ranked = sorted((score, name) for name, score in scores.items() if score is not None)
    if not ranked:
        return "No model could be fitted to this market."
    best = ranked[0][0]

    def shown(score: float) -> str:
        return stress(score_in_words(score, objective))

    winners = [stress(name) for score, name in ranked if shown(score) == shown(best)]
    if len(ranked) == 1:
        claim = f"{winners[0]} fits this market"
    elif len(winners) > 1:
        claim = f"{_listed(winners)} explain this market equally well"
    else:
        claim = f"{winners[0]} explains this market best"
    measure = {
        "rms": f"missing its quotes by {shown(best)} (root mean square)",
        "absolute": f"missing its quotes by {shown(best)} in all",
        "equity": f"matching the equity tranche and missing its quotes by {shown(best)} overall",
        "flatness": f"with base correlations that span {shown(best)}",
    }[objective]
    others = [f"{shown(score)} for {name}" for score, name in ranked[len(winners) :]]
    failed = [name for name, score in scores.items() if score is None]
    against = f", against {_listed(others)}" if others else ""
    unfitted = f"; {_listed(failed)} could not be fitted" if failed else ""
    return f"{claim}, {measure}{against}{unfitted}."


def score_in_words(score: float, objective: str) -> str:
    scale, unit = {"flatness": (100, " points"), "absolute": (1e4, " bp")}.get(
        objective, (100, "%")
    )
    return f"{scale * score:,.1f}{unit}"


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
