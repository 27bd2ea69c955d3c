"""`cdodash fit`: which model explains each market in a quote file."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated

import typer

from cdodash import checks
from cdodash.calibration.fitting.batch import Recipe, attempts
from cdodash.calibration.fitting.fit import Fit, in_words, limit_notes
from cdodash.calibration.fitting.space import Space
from cdodash.calibration.fitting.verdict import verdict
from cdodash.calibration.market import Market, Quote
from cdodash.cli.groups import with_flag_groups
from cdodash.cli.model_flags import LgdFlags, ModelFlags, option, with_shape_flags
from cdodash.cli.output import Format, FormatFlag, aligned, emit, printable, progress_bar, tell
from cdodash.cli.quote_flags import MarketFlags, QuoteFile
from cdodash.models.catalog import MODELS, PARAMETERS
from cdodash.storage.export import Table, Value

COLUMNS = (
    *("date", "index", "tenor", "model", "rho_pct", *PARAMETERS, "rms_error_pct", "flatness_pct"),
    *("attach_pct", "detach_pct", "unit", "market", "fitted", "error_pct", "note"),
    *("absolute_error_bp", "contract", "series", "basis"),
)

_Attempts = Mapping[str, Fit | str]


class Objective(StrEnum):
    RMS = "rms"
    ABSOLUTE = "absolute"
    EQUITY = "equity"
    FLATNESS = "flatness"


@dataclass(frozen=True)
@with_shape_flags("Hold {label} here.")
class HeldFlags(ModelFlags):
    rho_pct: Annotated[float | None, option("Hold the correlation here.")] = None

    def fixed(self, key: str) -> dict[str, float]:
        """Checked here, so that a bad flag is bad input and not one model's failure to fit."""
        held = self.shape(key)
        if self.rho_pct is not None:
            held["rho"] = checks.number("--rho-pct", self.rho_pct, 0, 100) / 100
        return Space(MODELS[key], held).held


@with_flag_groups
def command(
    file: QuoteFile,
    models: HeldFlags,
    losses: LgdFlags,
    quotes: MarketFlags,
    objective: Annotated[
        Objective,
        typer.Option(help="Smallest relative or absolute errors; equity exact; or flattest skew."),
    ] = Objective.RMS,
    form: FormatFlag = Format.TABLE,
) -> None:
    """Fit one correlation and a shape to each market: Gaussian, gamma and NIG unless you choose."""
    keys = models.keys()
    recipes = [Recipe(key, losses.law(), str(objective), models.fixed(key)) for key in keys]
    markets = quotes.read(file)
    results: list[tuple[Market, _Attempts]] = []
    with progress_bar("Fitting") as advance:
        advance(0, len(markets))
        for market, found in zip(markets, attempts(markets, recipes), strict=True):
            results.append((market, dict(zip(keys, found, strict=True))))
            advance(len(results), len(markets))
    _report_failures(results)
    if form is Format.TABLE:
        print("\n\n".join(_readable(market, found, str(objective)) for market, found in results))
    else:
        emit(Table(COLUMNS, [row for result in results for row in _rows(*result)]), form)


def _report_failures(results: list[tuple[Market, _Attempts]]) -> None:
    reasons = [each for _, found in results for each in found.values() if isinstance(each, str)]
    total = sum(len(found) for _, found in results)
    if len(reasons) == total:
        raise ValueError(" ".join(list(dict.fromkeys(reasons))[:3]))
    if reasons:
        tell(f"{len(reasons):,} of {total:,} fits could not be made. Their notes say why.")


def _rows(market: Market, found: _Attempts) -> Iterator[list[Value]]:
    """A row for each tranche of a fit; or one that holds only the reason."""
    basis: list[Value] = [market.contract, market.series, market.contract_summary]
    for key, best in found.items():
        where: list[Value] = [market.date, market.index, market.tenor, key]
        if isinstance(best, str):
            yield [*where, *[None] * (COLUMNS.index("note") - len(where)), best, None, *basis]
            continue
        shape = [best.parameters.get(name) for name in PARAMETERS]
        whole = [*where, 100 * best.rho, *shape, 100 * best.rms_error, 100 * best.flatness]
        for quote, level, error in zip(market.quotes, best.levels, best.errors, strict=True):
            strikes = [round(100 * strike, 10) for strike in (quote.attach, quote.detach)]
            unit = "upfront_pct" if quote.is_upfront else "running_bp"
            prices = [_as_quoted(quote, quote.level), _as_quoted(quote, level)]
            own: list[Value] = [*strikes, unit, *prices, 100 * float(error)]
            note = " ".join([*best.notes, *market.notes])
            yield [*whole, *own, note, 1e4 * best.absolute_error, *basis]


def _readable(market: Market, found: _Attempts, objective: str) -> str:
    fits = {key: best for key, best in found.items() if isinstance(best, Fit)}
    scores = {MODELS[key].name: fits[key].score if key in fits else None for key in found}
    figures = ["market", *(name for key in fits for name in (key, f"{key} error %"))]
    rows = [_tranche_row(at, quote, fits) for at, quote in enumerate(market.quotes)]
    table = aligned(Table(["tranche", "unit", *figures], rows), dict.fromkeys(figures, 2))
    summaries = "\n".join(f"{key}: {_summary(best)}" for key, best in found.items())
    heading = [f"{printable(market.label)}: {market.contract_summary}", *market.notes]
    return "\n\n".join(["\n".join([*heading, verdict(scores, objective)]), table, summaries])


def _tranche_row(at: int, quote: Quote, fits: Mapping[str, Fit]) -> list[Value]:
    row: list[Value] = [quote.label, "upfront %" if quote.is_upfront else "bp"]
    row.append(_as_quoted(quote, quote.level))
    for best in fits.values():
        row += [_as_quoted(quote, best.levels[at]), 100 * float(best.errors[at])]
    return row


def _summary(best: Fit | str) -> str:
    if isinstance(best, str):
        return f"no fit. {best}"
    parameters = ", ".join(in_words(*pair) for pair in best.parameters.items())
    flatness = "base correlation has a gap"
    if not math.isnan(best.flatness):
        flatness = f"flatness {100 * best.flatness:.1f} points"
    figures = f"{parameters}; error {best.rms_error:.1%}; {flatness}."
    return "\n  ".join([figures, *best.notes, *limit_notes(best.model)])


def _as_quoted(quote: Quote, level: float | None) -> float | None:
    return None if level is None else round(float(level) * (100 if quote.is_upfront else 1e4), 10)
