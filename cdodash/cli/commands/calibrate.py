"""`cdodash calibrate`: base correlations from a quote file."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer

from cdodash.calibration import batch
from cdodash.calibration.market import Market
from cdodash.cli.groups import with_flag_groups
from cdodash.cli.model_flags import LgdFlags, ModelFlags
from cdodash.cli.output import Format, FormatFlag, aligned, emit, printable, progress_bar, tell
from cdodash.cli.quote_flags import QuoteFile, QuoteFlags
from cdodash.readers import Upload
from cdodash.storage import catalog, store
from cdodash.storage.export import Table, Value
from cdodash.storage.export_tables import calibrations_table


@with_flag_groups
def command(
    file: QuoteFile,
    models: ModelFlags,
    losses: LgdFlags,
    quotes: QuoteFlags,
    form: FormatFlag = Format.TABLE,
    save: Annotated[
        bool, typer.Option("--save", help="Keep the quotes and results for the dashboard.")
    ] = False,
    name: Annotated[
        str | None, typer.Option(help="The data set to save in, if not named after the file.")
    ] = None,
) -> None:
    """Base correlations for each market in a file: Gaussian, gamma and NIG unless you choose."""
    if name is not None and not save:
        raise ValueError("--name needs --save")
    chosen, lgd = models.models(), losses.law()
    markets = quotes.read(file)
    with (
        batch.executor_for(len(markets) * len(chosen), lgd) as executor,
        progress_bar("Calibrating") as advance,
    ):
        calibrations = batch.calibrate_history(markets, chosen, lgd, executor, progress=advance)
    # A store that cannot be written costs no results, and a closed pipe costs no saving.
    try:
        if form is Format.TABLE:
            print(_readable(calibrations))
        else:
            emit(calibrations_table(calibrations), form)
    finally:
        if save:
            _save(name, file, markets, calibrations)


def _save(
    name: str | None, file: Path, markets: list[Market], calibrations: Sequence[batch.Calibration]
) -> None:
    saved = store.save_markets(Upload("", file.name).title if name is None else name, markets)
    store.save_calibrations(saved.id, calibrations)
    counts = f"{saved.added} new, {saved.changed} changed, {saved.unchanged} unchanged"
    tell(f"Saved in {saved.name!r}. Markets: {counts}.")
    if saved.set_aside_in:
        tell(f"The quotes that were replaced are kept in {saved.set_aside_in!r}.")
    was_there = len(catalog.market_entries(saved.id)) > saved.added
    if name is None and was_there and (saved.added or saved.changed):
        tell("That data set was there before. To keep unrelated files apart, give each a --name.")


def _readable(calibrations: Sequence[batch.Calibration]) -> str:
    """A table for each index and set of strikes, with a row for each curve."""

    def kind(each: batch.Calibration) -> tuple[str, tuple[float, ...]]:
        return each.market.index, each.detachments

    parts = []
    for (index, detachments), group in groupby(sorted(calibrations, key=kind), kind):
        curves = list(group)
        figures = [*(f"{100 * detach:g}%" for detach in detachments), "flatness"]
        table = Table(["date", "tenor", "model", *figures], [_row(each) for each in curves])
        title = f"{printable(index)}: base correlation in percent, by detachment"
        notes = [line for each in curves for line in _notes(each)]
        parts += [title, aligned(table, dict.fromkeys(figures, 2)), "\n".join(notes)]
    return "\n\n".join(filter(None, parts))


def _row(each: batch.Calibration) -> list[Value]:
    percents = [100 * value for value in (*each.correlations, each.flatness)]
    return [each.market.date, f"{each.market.tenor:g}Y", each.model.key, *percents]


def _notes(each: batch.Calibration) -> list[str]:
    """The first note only: the gaps above a gap have the same cause."""
    where = f"{each.market.date} {each.market.tenor:g}Y {each.model.key}"
    points = zip(each.detachments, each.notes, strict=True)
    return [f"{where}, {100 * detach:g}%: {note}" for detach, note in points if note][:1]
