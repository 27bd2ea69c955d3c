"""Quotes on their way in. No Dash is imported here, so that a job's process starts quickly."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from cdodash.calibration.market import Market
from cdodash.dashboard.jobs.runner import Progress
from cdodash.dashboard.pages.data import grid_rows
from cdodash.dashboard.pages.data.formatting import contracts, extent
from cdodash.dashboard.pages.data.grid_rows import CurveOn, GridRow
from cdodash.dashboard.ui.uploads import review, settings
from cdodash.dashboard.ui.uploads.upload import BrowserUpload
from cdodash.instruments.curves import DiscountCurve
from cdodash.plotting.formats import counted
from cdodash.readers import Flag, Reading, Upload, examine_quotes
from cdodash.storage import catalog
from cdodash.storage.entries import DataSet
from cdodash.storage.identifiers import digest

_TITLES = {"text": "Pasted quotes", "template": "Typed quotes"}
_TEMPLATE_HELP = (
    "Type the index's spread or price, and each tranche's upfront or running spread. "
    "An upfront with no running spread beside it gets the usual coupon."
)
_DELETED = "The data set that these quotes came from was deleted. Save them to keep them."


class Quotes(NamedTuple):
    """Markets to be saved, and what looks wrong in them."""

    markets: list[Market]
    flags: list[Flag]


class Draft(BrowserUpload):
    """`content` may also be a template's key, or a data set's id with its `edition` as `name`."""

    KINDS = (*BrowserUpload.KINDS, "template", "data_set")

    @property
    def data_set(self) -> DataSet | None:
        """The data set that was opened for editing, unless it has since been deleted."""
        opened = (each for each in catalog.data_sets() if each.id == self.content)
        return next(opened, None) if self.kind == "data_set" else None

    @property
    def title(self) -> str:
        """The data set that it is saved in, unless the user names another."""
        if opened := self.data_set:
            return copy_name(opened)
        return _TITLES.get(self.kind) or Upload("", self.name).title

    def outline(self) -> dict[str, str]:
        """It without a file's content, for callbacks that only need to know what it is."""
        content = "" if self.kind in BrowserUpload.KINDS else self.content
        return {"kind": self.kind, "name": self.name, "content": content}

    def replaces(self, name: str) -> bool:
        """Whether saving under this name is an edit of the user's data set, and not an addition."""
        opened = self.data_set
        return opened is not None and not opened.bundled and opened.name == " ".join(name.split())

    def read(self, answers: object, progress: Progress, curve_on: CurveOn | None = None) -> Reading:
        """What it holds before any edits."""
        if self.kind in BrowserUpload.KINDS:
            options, report = settings.options_of(answers), review.reader_progress(progress, self)
            return examine_quotes(
                self.upload(), options, report, curve_on=curve_on or (lambda _: None)
            )
        opened = self.data_set
        return Reading(markets=catalog.markets(opened.id, attached=False) if opened else ())

    def quotes(
        self, answers: object, rows: list[GridRow], progress: Progress, curve_on: CurveOn | None
    ) -> Quotes:
        """What the grid holds now, and any markets that it had no room for."""
        original = self.read(answers, progress, curve_on)
        if curve_on and self.kind in BrowserUpload.KINDS:
            rows = _with_index_of(original.markets, rows)
        edited = grid_rows.read_rows(rows, curve_on)
        if faults := grid_rows.faults_of(edited):
            raise ValueError(f"Nothing was saved. {faults[0]}")
        shown = grid_rows.fitting(original.markets)
        markets = _with_own_attachments(edited.markets, original.markets[:shown], rows)
        touched = {row.get("market") for row in rows if "edited" in row}
        flags = [*(flag for flag in original.flags if flag.market not in touched), *edited.flags]
        return Quotes([*markets, *original.markets[shown:]], list(dict.fromkeys(flags)))


def copy_name(data_set: DataSet) -> str:
    """A bundled data set cannot be changed, so changes to it go to a copy."""
    return f"{data_set.name} (copy)" if data_set.bundled else data_set.name


def edition(data_set_id: str) -> str:
    """Changes with the data set's quotes, so that an edit cannot undo what was saved meanwhile."""
    return digest(repr(catalog.markets(data_set_id, attached=False)))


def review_quotes(progress: Progress, draft: object, answers: dict[str, object]) -> review.Review:
    """How a draft reads. `found` has the grid's rows, and the ids of those that are flagged."""
    quotes = Draft.of(draft)
    try:
        reading = quotes.read(answers, progress)
        is_template = quotes.kind == "template"
        rows = (
            grid_rows.template_rows(quotes.content)
            if is_template
            else grid_rows.rows_of(reading.markets)
        )
    except ValueError as error:
        return review.refusal(error, answers, settings.QUOTE_OPTIONS)
    flagged = grid_rows.flagged_rows(rows, reading.flags)
    found = {"draft": quotes.outline(), "rows": rows, "flagged": flagged}
    is_upload = quotes.kind in BrowserUpload.KINDS
    result = review.review_of(
        quotes.subject if is_upload else "This data set",
        reading,
        answers,
        settings.QUOTE_OPTIONS if is_upload else (),
        holds=_holds(reading),
        found=found if rows or not is_upload else None,
    )
    if not (is_upload or reading.markets):
        result["subject"], result["summary"] = "", _TEMPLATE_HELP if is_template else _DELETED
    return result


def _holds(reading: Reading) -> str:
    markets = reading.markets
    if not markets:
        return "no market that can be used"
    parts = [extent(markets), contracts(markets)]
    if reading.flags:
        parts.append(f"See {counted(len(reading.flags), 'flag')} under the grid")
    if (shown := grid_rows.fitting(markets)) < len(markets):
        parts.append(f"The grid shows the first {shown:,}; all are saved")
    return ". ".join(parts)


def _with_index_of(markets: Sequence[Market], rows: list[GridRow]) -> list[GridRow]:
    """The grid was filled at a flat rate, but an index price's spread depends on the curve."""
    spreads = {row["market"]: row["index_bp"] for row in grid_rows.rows_of(markets)}
    return [
        row | {"index_bp": spreads[str(row["market"])]}
        if str(row.get("market")) in spreads and "index_bp" not in row.get("edited", ())
        else row
        for row in rows
    ]


def _with_own_attachments(
    edited: Sequence[Market], originals: Sequence[Market], rows: list[GridRow]
) -> list[Market]:
    """A market that was set aside carries its own curve and names, which no cell can hold."""
    carried = {str(row.get("market")): row for row in rows if row.get("attached")}
    markets = {market.label: market for market in edited}
    for old in (each for each in originals if each.label in carried):
        if old.label not in markets:
            raise ValueError(
                f"Nothing was saved. {old.label} has its own {carried[old.label]['attached']}, "
                "so its date, index, series and tenor cannot be changed here"
            )
        new = markets[old.label]
        keeps_curve = isinstance(old.rate, DiscountCurve) and not carried[old.label].get("rate_pct")
        rate = old.rate if keeps_curve else new.rate
        markets[old.label] = replace(new, rate=rate, constituents=old.constituents)
    return list(markets.values()) if carried else list(edited)
