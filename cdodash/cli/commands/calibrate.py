"""`cdodash calibrate`: base correlations from a quote file."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import Annotated

import typer

from cdodash.calibration import batch
from cdodash.calibration.market import Market
from cdodash.cli.groups import with_flag_groups
from cdodash.cli.model_flags import LgdFlags, ModelFlags
from cdodash.cli.named_quotes import entries_named
from cdodash.cli.output import Format, FormatFlag, aligned, emit, printable, progress_bar, tell
from cdodash.cli.quote_flags import MarketFlags, QuoteFile, report
from cdodash.readers import Reading, Upload
from cdodash.readers.attachments import Attachments
from cdodash.readers.reporting import shortened
from cdodash.storage import catalog, store
from cdodash.storage.export import Table, Value
from cdodash.storage.export_tables import calibrations_table

# A comma, but not one in a list of tenors.
_BETWEEN_PHRASES = re.compile(r", (?![\d.]+Y)")


@with_flag_groups
def command(
    file: QuoteFile,
    models: ModelFlags,
    losses: LgdFlags,
    quotes: MarketFlags,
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
    quoted, attachments = quotes.examine(file)
    reading = attachments.added_to(quoted)
    report(reading)
    markets = list(reading.markets)
    # A data set that is calibrated as it stands is not copied: it only gains the results.
    entries = entries_named(file)
    in_place = entries and name is None and not attachments and quotes.contract is None
    title = Upload("", file.name).title if name is None else name
    if save and not in_place:
        markets = _as_saved(title, quoted, attachments, markets)
    # What there is to say about a list from a file has been said.
    _tell_caveats(
        [replace(m, constituents=None) for m in markets] if attachments.lists else markets
    )
    with (
        batch.executor_for(batch.workload(markets) * len(chosen), lgd) as executor,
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
        if save and in_place:
            store.save_calibrations(entries[0].data_set, calibrations)
            tell(f"Saved the calibrations in {catalog.data_set(entries[0].data_set).name!r}.")
        elif save:
            saved = store.save_markets(
                title, quoted.markets, flags=quoted.flags, attachments=attachments
            )
            store.save_calibrations(saved.id, calibrations)
            _tell_saved(saved, is_named=name is not None)


def _as_saved(
    title: str, quoted: Reading, attachments: Attachments, as_read: list[Market]
) -> list[Market]:
    """The data set that the quotes join may have a curve, constituents or other tenors."""
    markets = store.as_saved(title, quoted.markets, attachments)
    pairs = zip(markets, as_read, strict=True)
    if gained := [new for new, old in pairs if new.contract_summary != old.contract_summary]:
        example = f"{gained[0].label} rests on the {gained[0].contract_summary}"
        tell(f"What {title!r} already holds is used too, so {example}.")
    return markets


def _tell_caveats(markets: Sequence[Market]) -> None:
    """Each once for a date, though all its tenors have it."""
    notes = (f"{market.index} {market.date}: {note}" for market in markets for note in market.notes)
    if lines := shortened(list(dict.fromkeys(notes))):
        tell("\n  ".join(["Note:", *lines]))


def _tell_saved(saved: store.Saved, is_named: bool) -> None:
    counts = f"{saved.added} new, {saved.changed} changed, {saved.unchanged} unchanged"
    tell(f"Saved in {saved.name!r}. Markets: {counts}.")
    if saved.set_aside_in:
        tell(f"The quotes that were replaced are kept in {saved.set_aside_in!r}.")
    was_there = len(catalog.market_entries(saved.id)) > saved.added
    if not is_named and was_there and (saved.added or saved.changed):
        tell("That data set was there before. To keep unrelated files apart, give each a --name.")


def _readable(calibrations: Sequence[batch.Calibration]) -> str:
    """A table for each index, series and set of strikes, with a row for each curve."""

    def kind(each: batch.Calibration) -> tuple[str, int, tuple[float, ...]]:
        return each.market.index, each.market.series or 0, each.detachments

    parts = []
    for (index, series, detachments), group in groupby(sorted(calibrations, key=kind), kind):
        curves = list(group)
        figures = [*(f"{100 * detach:g}%" for detach in detachments), "flatness"]
        table = Table(["date", "tenor", "model", *figures], [_row(each) for each in curves])
        name = printable(index) + (f" S{series}" if series else "")
        title = f"{name}: base correlation in percent, by detachment"
        notes = [*_bases(curves), *(line for each in curves for line in _notes(each))]
        parts += [title, aligned(table, dict.fromkeys(figures, 2)), "\n".join(notes)]
    return "\n\n".join(parts)


def _bases(curves: Sequence[batch.Calibration]) -> list[str]:
    """What all of a table's figures rest on, and then a line for each thing that only some do."""
    markets = list(dict.fromkeys(each.market for each in curves))
    having = defaultdict(list)
    for market in markets:
        for phrase in _BETWEEN_PHRASES.split(market.contract_summary):
            having[phrase].append(market)
    common = [phrase for phrase, some in having.items() if len(some) == len(markets)]
    others = [
        f"{_which(some, markets)}: {phrase}."
        for phrase, some in having.items()
        if phrase not in common
    ]
    return [*([f"All: {', '.join(common)}."] if common else []), *others]


def _which(some: Sequence[Market], markets: Sequence[Market]) -> str:
    tenors, dates = sorted({each.tenor for each in some}), sorted({each.date for each in some})
    parts = []
    if len(tenors) < len({each.tenor for each in markets}):
        parts.append(", ".join(f"{tenor:g}Y" for tenor in tenors))
    if len(dates) < len({each.date for each in markets}) or not parts:
        few = " and ".join(map(str, dates))
        parts.append(few if len(dates) < 3 else f"{len(dates)} dates, {dates[0]} to {dates[-1]}")
    is_whole = len(some) == sum(m.tenor in tenors and m.date in dates for m in markets)
    return ("" if is_whole else "Some of ") + " on ".join(parts)


def _row(each: batch.Calibration) -> list[Value]:
    percents = [100 * value for value in (*each.correlations, each.flatness)]
    return [each.market.date, f"{each.market.tenor:g}Y", each.model.key, *percents]


def _notes(each: batch.Calibration) -> list[str]:
    """The first note only: the gaps above a gap have the same cause."""
    where = f"{each.market.date} {each.market.tenor:g}Y {each.model.key}"
    points = zip(each.detachments, each.notes, strict=True)
    return [f"{where}, {100 * detach:g}%: {note}" for detach, note in points if note][:1]
