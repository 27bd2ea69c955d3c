"""The flags that give lists of names: a bespoke pool, or the index's constituents."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from cdodash.calibration.constituents import Constituents
from cdodash.calibration.market import Market
from cdodash.cli.output import tell
from cdodash.cli.quote_flags import (
    COLUMN_HELP,
    Unit,
    as_flag,
    roles_text,
    saved_list,
    upload_of,
    with_roles,
)
from cdodash.cli.trade_flags import given_flags, option
from cdodash.readers import NameList, UnreadableError, reporting
from cdodash.readers.attachments import names_in
from cdodash.readers.findings import Answer
from cdodash.readers.options import from_market_units
from cdodash.readers.roles import NAME_ROLES
from cdodash.storage import catalog


def _names(text: str, metavar: str | None = None) -> Any:
    return option("Lists of names", text, metavar)


@dataclass(frozen=True)
class Lists:
    """What one source holds: a single list, or one for each of several dates."""

    title: str
    lists: tuple[NameList, ...]
    date: dt.date | None = None

    def on(self, market_date: dt.date) -> Constituents:
        if len(self.lists) == 1 and not (self.date and self.lists[0].date):
            return self.lists[0].constituents
        wanted = self.date or market_date
        for each in self.lists:
            if each.date == wanted:
                return each.constituents
        raise ValueError(
            f"{self.title} has no list for {wanted}. Its dates run from {self.lists[0].date} to "
            f"{self.lists[-1].date}: choose one with --pool-date"
        )


@dataclass(frozen=True)
class PoolFlags:
    pool: Annotated[
        str | None, _names("A bespoke pool: a file, a saved list, itraxx-s8 or cdx-ig9.", "LIST")
    ] = None
    constituents: Annotated[
        str | None, _names("Calibrate the index on these, scaled to its spread.", "LIST")
    ] = None
    pool_date: Annotated[
        str | None, _names("Which date's list, if not the market's.", "YYYY-MM-DD")
    ] = None
    pool_tenor: Annotated[float | None, _names("The spreads' tenor, if not given or 5.")] = None
    pool_recovery_pct: Annotated[float | None, _names("Where a name has none, if not 40.")] = None
    pool_spread_unit: Annotated[Unit | None, _names("For spreads with no unit.")] = None
    pool_day_first: Annotated[bool | None, _names("Whether 01/02 is 1 February.")] = None
    pool_decimal: Annotated[str | None, _names("The decimal mark: . or ,")] = None
    pool_encoding: Annotated[str | None, _names("The text encoding, such as cp1250.")] = None
    pool_column: Annotated[
        list[str] | None, _names(f"{COLUMN_HELP}The roles: {', '.join(NAME_ROLES)}.")
    ] = None
    pool_sheet: Annotated[str | None, _names("The sheet of a workbook to read.")] = None
    pool_table: Annotated[int | None, _names("The table to read, by its number.")] = None

    def __post_init__(self) -> None:
        given = given_flags(self, *(name for name in vars(self) if name.startswith("pool_")))
        if given and not (_is_file(self.pool) or _is_file(self.constituents)):
            raise ValueError(f"{given[0]} needs a file as --pool or --constituents")

    def read(
        self, source: str | None, index_spread: float | None = None, markets: Sequence[Market] = ()
    ) -> Lists | None:
        """What was assumed goes to standard error.

        `index_spread` checks the spreads' unit. Names with no recovery take that of the `markets`.
        """
        if source is None:
            return None
        if _is_file(source):
            return self._from_file(Path(source), index_spread, markets)
        entry = saved_list(source)
        names = catalog.pool(entry.id)
        if entry.source:
            tell(f"{entry.name}: {entry.source}.")
        for name in names.duplicates:
            tell(f"{entry.name}: {name} is listed more than once; each listing counts.")
        return Lists(entry.name, (NameList(None, names),))

    def _from_file(
        self, file: Path, index_spread: float | None, markets: Sequence[Market]
    ) -> Lists:
        given = {
            name.removeprefix("pool_"): value.value if isinstance(value, Unit) else value
            for name, value in vars(self).items()
            if name.startswith("pool_")
        }
        given["columns"] = given.pop("column")
        options = from_market_units(
            given, lambda name: "--pool-" + name.replace("_", "-").removesuffix("s")
        )
        try:
            reading = names_in(
                upload_of(file), replace(options, index_spread=index_spread), markets
            )
            if not reading.lists:
                raise reporting.refusal(reading, _as_pool_flag)
        except UnreadableError as error:
            raise ValueError(f"{file.name}: {with_roles(error, '--pool-column')}") from None
        except ValueError as error:
            raise ValueError(f"{file.name}: {error}") from None
        tell(roles_text(reading.preview, "--pool-column", file.name))
        # No flag chooses a list's side: its columns' roles do.
        assumed = tuple(
            replace(each, option="columns") if each.option == "quote_side" else each
            for each in reading.assumptions
        )
        reading = replace(reading, assumptions=assumed)
        for heading, lines in reporting.sections(reading, _as_pool_flag):
            tell("\n  ".join([f"{heading}, in {file.name}:", *lines]))
        return Lists(file.name, reading.lists, options.date)


def _is_file(source: str | None) -> bool:
    return source is not None and (source == "-" or Path(source).exists())


def _as_pool_flag(name: str, value: Answer | None) -> str:
    return as_flag(name, value).replace("--", "--pool-").replace("pool-month", "no-pool-day")
