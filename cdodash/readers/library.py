"""`read_quotes`: the quote reader as the library gives it, with keywords and warnings."""

import datetime as dt
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from cdodash import checks
from cdodash.calibration.constituents import Constituents
from cdodash.calibration.market import Market
from cdodash.instruments.curves import DiscountCurve, Rate
from cdodash.readers import reporting
from cdodash.readers.attachments import Attachments
from cdodash.readers.findings import QuoteWarning
from cdodash.readers.options import Options
from cdodash.readers.quotes import examine_quotes


def read_quotes(
    path: str | Path,
    *,
    date: dt.date | str | None = None,
    index: str | None = None,
    tenor: float | None = None,
    index_spread: float | None = None,
    coupon: float | None = None,
    rate: Rate | None = None,
    recovery: float | None = None,
    names: int | None = None,
    contract: str | None = None,
    series: int | None = None,
    index_price: float | None = None,
    index_coupon: float | None = None,
    default_recoveries: Sequence[float] | None = None,
    rate_curve: str | Path | DiscountCurve | None = None,
    constituents: str | Path | Constituents | None = None,
    on_the_run: bool = False,
    upfronts: int | None = None,
    prices: bool | None = None,
    par_spreads: bool = False,
    quote_side: str | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    upfront_unit: str | None = None,
    spread_unit: str | None = None,
    index_unit: str | None = None,
    rate_unit: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | Sequence[str] | None = None,
    sheet: str | None = None,
    table: int | None = None,
) -> list[Market]:
    """Read tranche quotes from a CSV, TSV or Excel file, in almost any layout.

    The arguments from `date` to `default_recoveries` supply what the file omits: a value in its
    table wins. Doubtful quotes, skipped days and assumptions beyond the format's defaults (a 3%
    rate, 40% recovery, 125 names, the textbook contract) are reported as `QuoteWarning`s.

    Args:
        path: The file.
        date: The date of the quotes, as a date or text like "2025-03-28".
        index: The index's name, which may include its series, as "CDX.NA.HY.43" does.
        tenor: The tenor in years, if not 5.
        index_spread: The index's spread, as a fraction a year: 0.0093 is 93 bp.
        coupon: The running coupon that goes with a tranche's upfront, as a fraction a year.
        rate: A flat, continuously compounded interest rate as a fraction, or a `DiscountCurve`.
        recovery: The recovery as a fraction, if not 0.4 or, on a standard contract, the family's.
        names: The number of names that the index started with.
        contract: "standard" or "textbook". Unless it is given, quotes of a known family dated
            2009-06-20 or later are standard.
        series: The index's series, if not the newest on each date.
        index_price: The index's price per 100, in place of `index_spread`.
        index_coupon: The index's fixed coupon, as a fraction a year, if not the family's.
        default_recoveries: The auction recovery of each name that has defaulted, as fractions.
        rate_curve: A file of discount curves by date, or one `DiscountCurve`, in place of the rate.
        constituents: A file of the index's names by date, or one `Constituents`.
        on_the_run: Give a textbook market the maturity date of the newest series.
        upfronts: How many of the unlabelled quotes, from the most junior, are upfronts.
        prices: Whether the quotes are prices: 100 minus the upfront.
        par_spreads: Use a tranche's par spread, and not the upfront beside it.
        quote_side: "bid", "ask" or "last", in place of the mid.
        day_first: Whether 01/02/2024 is 1 February.
        decimal: The decimal mark, "." or ",".
        upfront_unit: "bp", "pct" or "fraction", for upfronts that have no unit.
        spread_unit: The same, for the tranches' spreads.
        index_unit: The same, for the index's spread.
        rate_unit: The same, for interest rates.
        encoding: The text encoding, such as "cp1250".
        columns: Roles by heading, such as `{"Swap": "index_spread", "Hedge": "unused"}`, or a list
            of texts like "Swap=index_spread".
        sheet: The name of the one sheet to read.
        table: The number of the one table to read, from 1.

    Returns:
        A market for each date, index, tenor and series, in that order.

    Raises:
        ValueError: If the file gives no market or leaves a question open. It says where and why.

    Example:
        >>> import cdodash as cdo
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "quotes.csv")
        ...     _ = path.write_text(
        ...         "date,index,tenor,attach_pct,detach_pct,upfront_pct,running_bp,index_bp\\n"
        ...         "2008-07-31,iTraxx Europe,5,0,3,31.48,500,93\\n"
        ...     )
        ...     [market] = cdo.read_quotes(path, rate=0.04)
        >>> market.label, market.quotes[0].upfront
        ('iTraxx Europe 5Y 2008-07-31', 0.3148)
    """
    files = ("path", "rate_curve", "constituents")
    keywords = {k: v for k, v in locals().items() if k not in (*files, "files") and v is not None}
    if not isinstance(path, str | os.PathLike):
        checks.refuse("path", path, "the path of a file")
    options, spell = Options(**keywords), reporting.as_keyword
    rates = Attachments.read(rate_curve, None, options, spell)
    reading = examine_quotes(path, options, curve_on=rates.curve_on)
    if not reading.markets:
        raise reporting.refusal(reading, spell)
    attachments = rates.with_constituents(constituents, options, spell, reading.markets)
    reading = attachments.added_to(reading)
    notable = tuple(each for each in reading.assumptions if not each.routine)
    for heading, lines in reporting.sections(replace(reading, assumptions=notable), spell):
        warnings.warn("\n  ".join([f"{heading}:", *lines]), QuoteWarning, stacklevel=2)
    return list(reading.markets)
