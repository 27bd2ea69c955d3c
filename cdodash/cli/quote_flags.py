"""The quote file and the flags for reading it, for every command that takes one."""

import sys
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from cdodash import checks
from cdodash.calibration.constituents import Constituents
from cdodash.calibration.market import Market
from cdodash.cli.groups import flag_name
from cdodash.cli.named_quotes import reading_named
from cdodash.cli.output import tell
from cdodash.readers import (
    Findings,
    Options,
    Preview,
    Reading,
    UnreadableError,
    Upload,
    examine_quotes,
    reporting,
)
from cdodash.readers.attachments import Attachments
from cdodash.readers.findings import Answer
from cdodash.readers.options import MARKET_UNITS, from_market_units
from cdodash.readers.roles import QUOTE_ROLES
from cdodash.readers.sheets import MAX_BYTES
from cdodash.storage import catalog
from cdodash.storage.entries import PoolEntry

QuoteFile = Annotated[
    Path,
    typer.Argument(
        metavar="FILE",
        help="Quotes as CSV, TSV, xlsx or xls; a data set's name, such as quoted; or - for stdin.",
    ),
]

_SWITCHES = {
    "day_first": ("--day-first", "--month-first"),
    "prices": ("--prices", "--no-prices"),
}
_ATTACHED = ("rate_curve", "constituents")
_LISTED = 20
COLUMN_HELP = 'A column\'s role, as "HEADING=role"; repeat it for each. '


class Side(StrEnum):
    MID = "mid"
    BID = "bid"
    ASK = "ask"
    LAST = "last"


class Contract(StrEnum):
    STANDARD = "standard"
    TEXTBOOK = "textbook"


class Unit(StrEnum):
    BP = "bp"
    PCT = "pct"
    FRACTION = "fraction"


def _roles(roles: dict[str, str]) -> str:
    return f"The roles: {', '.join(roles)}."


def _omitted(text: str, metavar: str | None = None) -> Any:
    panel = "What the file omits"
    return typer.Option(help=text, metavar=metavar, rich_help_panel=panel, show_default=False)


def _unclear(text: str, *names: str) -> Any:
    panel = "What the file leaves unclear"
    return typer.Option(*names, help=text, rich_help_panel=panel, show_default=False)


@dataclass(frozen=True)
class QuoteFlags:
    date: Annotated[str | None, _omitted("The date of the quotes.", "YYYY-MM-DD")] = None
    index: Annotated[str | None, _omitted("The index's name.", "NAME")] = None
    tenor: Annotated[str | None, _omitted("The tenor, if not 5.", "YEARS")] = None
    index_bp: Annotated[float | None, _omitted("The index spread.")] = None
    coupon_bp: Annotated[float | None, _omitted("The coupon that runs with an upfront.")] = None
    rate_pct: Annotated[float | None, _omitted("The interest rate, if not 3.")] = None
    recovery_pct: Annotated[float | None, _omitted("The recovery, if not the family's.")] = None
    names: Annotated[int | None, _omitted("The number of names in the index.")] = None
    contract: Annotated[Contract | None, _omitted("Standard from 2009-06-20 unless told.")] = None
    series: Annotated[int | None, _omitted("The series, if not the newest.")] = None
    index_price: Annotated[float | None, _omitted("The index's price, per 100.")] = None
    index_coupon_bp: Annotated[float | None, _omitted("The index's fixed coupon.")] = None
    default_recoveries_pct: Annotated[
        str | None, _omitted("The auction recovery of each name that has defaulted.", '"10 35"')
    ] = None
    rate_curve: Annotated[Path | None, _omitted("Discount curves, by date.", "FILE")] = None
    on_the_run: Annotated[
        bool, _unclear("Mature with the newest index series.", "--on-the-run")
    ] = False
    upfronts: Annotated[int | None, _unclear("How many junior quotes are upfronts.")] = None
    prices: Annotated[bool | None, _unclear("Quotes are 100 minus the upfront.")] = None
    par_spreads: Annotated[
        bool, _unclear("Use a par spread, not the upfront beside it.", "--par-spreads")
    ] = False
    quote_side: Annotated[Side | None, _unclear("The quote to take, if not the mid.")] = None
    day_first: Annotated[
        bool | None, _unclear("How to read 01/02/2024.", "--day-first/--month-first")
    ] = None
    decimal: Annotated[str | None, _unclear("The decimal mark: . or ,")] = None
    upfront_unit: Annotated[Unit | None, _unclear("For upfronts with no unit.")] = None
    spread_unit: Annotated[Unit | None, _unclear("For tranche spreads with no unit.")] = None
    index_unit: Annotated[Unit | None, _unclear("For index spreads with no unit.")] = None
    rate_unit: Annotated[Unit | None, _unclear("For rates with no unit.")] = None
    encoding: Annotated[str | None, _unclear("The text encoding, such as cp1250.")] = None
    column: Annotated[list[str] | None, _unclear(COLUMN_HELP + _roles(QUOTE_ROLES))] = None
    sheet: Annotated[str | None, _unclear("The one sheet of a workbook to read.")] = None
    table: Annotated[int | None, _unclear("The one table to read, by its number.")] = None

    def options(self) -> Options:
        given = {k: v.value if isinstance(v, StrEnum) else v for k, v in vars(self).items()}
        given = {name: value for name, value in given.items() if name not in _ATTACHED}
        if self.tenor is not None:
            given["tenor"] = _years(self.tenor)
        given["columns"] = given.pop("column")
        return from_market_units(given, lambda name: flag_name(name.replace("columns", "column")))

    def examine(self, file: Path) -> tuple[Reading, Attachments]:
        """The markets of a file or a data set, and what is to be attached. Nothing is printed."""
        options = self.options()
        rates = Attachments.read(self.rate_curve, None, options, as_flag)
        if not (reading := reading_named(file, options, as_flag)):
            try:
                reading = examine_quotes(upload_of(file), options, curve_on=rates.curve_on)
                if not reading.markets:
                    raise reporting.refusal(reading, as_flag)
            except UnreadableError as error:
                raise with_roles(error, "--column") from None
        return reading, rates.with_constituents(self._names(), options, as_flag, reading.markets)

    def read(self, file: Path) -> list[Market]:
        """The file's markets. What was assumed, flagged or skipped goes to standard error."""
        reading, attachments = self.examine(file)
        reading = attachments.added_to(reading)
        report(reading)
        return list(reading.markets)

    def _names(self) -> Path | Constituents | None:
        return None


@dataclass(frozen=True)
class MarketFlags(QuoteFlags):
    """For a command that takes no other list of names. `price` has this flag among its pool's."""

    constituents: Annotated[
        str | None, _omitted("The index's names, by date: a file or a saved list.", "FILE")
    ] = None

    def _names(self) -> Path | Constituents | None:
        if self.constituents is None or Path(self.constituents).exists():
            return Path(self.constituents) if self.constituents else None
        return catalog.pool(saved_list(self.constituents).id)


def saved_list(name: str) -> PoolEntry:
    for entry in catalog.pool_entries():
        if name.casefold() in (entry.id, entry.name.casefold()):
            return entry
    known = ", ".join(repr(e.id if e.bundled else e.name) for e in catalog.pool_entries())
    raise ValueError(f"{name} is neither a file nor one of the lists {known}")


def upload_of(file: Path) -> Upload:
    return (
        Upload(sys.stdin.buffer.read(MAX_BYTES + 1)) if str(file) == "-" else Upload.from_path(file)
    )


def roles_text(preview: Preview, flag: str, file: str = "") -> str:
    heading = f'Columns{file and f" of {file}"} [{flag} "HEADING=role"]:'
    return "\n  ".join([heading, *reporting.role_lines(preview)]) if preview.tables else ""


def with_roles(error: UnreadableError, flag: str) -> ValueError:
    """The refusal, followed by the roles that led to it and the flag that changes them."""
    return ValueError(f"{error}\n{roles_text(error.preview, flag)}".strip())


def report(findings: Findings) -> None:
    if findings.preview.tables:
        tell(roles_text(findings.preview, "--column"))
    for heading, lines in reporting.sections(findings, as_flag, _LISTED):
        tell("\n  ".join([f"{heading}:", *lines]))


def as_flag(option: str, value: Answer | None) -> str:
    if option in _SWITCHES:
        yes, no = _SWITCHES[option]
        return f"{yes}/{no}" if value is None else yes if value else no
    option += "_pct" if option == "default_recoveries" else ""
    if option == "columns":
        return "--column" if value is None else f'--column "{value}"'
    flag = flag_name(MARKET_UNITS[option].name if option in MARKET_UNITS else option)
    return flag if value is None else f"{flag} {value}"


def _years(text: str) -> float:
    try:
        return float(text.lower().removesuffix("y"))
    except ValueError:
        checks.refuse("--tenor", text, "a number of years, such as 5")
