"""Discount curves from tables of zero rates, discount factors, or swap and OIS rates."""

import datetime as dt
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path, PurePath
from typing import NamedTuple

from cdodash.instruments.curves import DiscountCurve
from cdodash.pricing.swap_curve import curve_from_par_rates
from cdodash.readers.dates import find_date
from cdodash.readers.findings import Findings, Log, Question
from cdodash.readers.notation import open_upload
from cdodash.readers.numbers import to_fraction
from cdodash.readers.options import Options
from cdodash.readers.rate_tables import DAYS_A_YEAR, Point, kind_named, points_in, words_of
from cdodash.readers.sheets import Upload
from cdodash.text import tidy

_LONGEST_TENOR = 100
# The largest rate in a file tells its unit: no index's currency has paid 15% in decades.
_PERCENT_FROM, _BP_FROM = 0.15, 50
_ODD_FORWARD_RATES = (-0.03, 0.2)
_UNITS = {
    "bp": r"\b(bps?|basis points?)\b",
    "pct": r"%|\b(pct|percent)\b",
    "fraction": r"\b(decimal|fraction)",
}
_UNIT_NAMES = {"bp": "basis points", "pct": "percent", "fraction": "fractions"}
_COMPOUNDING = {
    "continuous": math.inf,
    "semi": 2,
    "quarterly": 4,
    "monthly": 12,
    "annual": 1,
    "simple": 0,
}


class DatedCurve(NamedTuple):
    """A curve with no date serves for any date."""

    date: dt.date | None
    curve: DiscountCurve


@dataclass(frozen=True, kw_only=True)
class CurveReading(Findings):
    """A curve for each date, oldest first; none while a blocking question is open."""

    curves: tuple[DatedCurve, ...] = ()


def examine_rate_curves(
    source: str | Path | Upload, options: Options | None = None
) -> CurveReading:
    """Raises ValueError only for a file that is too large or holds no one table of rates.

    Of the options, `date`, `rate_unit`, `day_first`, `decimal` and `encoding` apply.
    """
    upload = source if isinstance(source, Upload) else Upload.from_path(source)
    options, log = options or Options(), Log()
    sheets, notation = open_upload(upload, options, log)
    stem = PurePath(upload.name).stem
    points: list[Point] = []
    # In a workbook that holds other things too, the sheet's name is the best guide.
    named = [
        each for each in sheets if re.search(r"rate|curve|ois|swap|zero|disc", tidy(each.name))
    ]
    for sheet in named or sheets:
        day = find_date(tidy(sheet.name), notation.day_first)[0]
        if day and day.rival:
            log.ask(day.question("in the sheet's name"))
        points += [
            each._replace(
                date=each.date or (day.date if day else None),
                texts=(*each.texts, words_of(sheet.name), words_of(stem)),
            )
            for each in points_in(sheet, notation, log)
        ]
    if not points:
        raise ValueError(
            "No rate curve was found. It needs tenors, such as 3M and 5Y, beside figures with a "
            "heading such as Zero rate, Discount factor or OIS rate."
        )
    if (day := find_date(tidy(stem), notation.day_first)[0]) and not day.rival:
        points = [each._replace(date=each.date or day.date) for each in points]
    curves = _curves(points, options, log)
    findings = log.findings()
    return CurveReading(**vars(findings), curves=() if findings.blocked else tuple(curves))


def _curves(points: Sequence[Point], options: Options, log: Log) -> list[DatedCurve]:
    by_date = defaultdict(list)
    for point in points:
        by_date[point.date].append(point)
    largest = max(abs(each.figure.value) for each in points)
    curves = []
    for date in sorted(by_date, key=lambda date: date or dt.date.min):
        try:
            curve = _curve(by_date[date], largest, options, log)
        except ValueError as error:
            log.skip(f"{date}: {error}" if date else str(error))
        else:
            _flag_odd_forwards(curve, str(date or ""), log)
            curves.append(DatedCurve(date, curve))
    return curves


def _curve(points: Sequence[Point], largest: float, options: Options, log: Log) -> DiscountCurve:
    by_time = _by_time(points, options)
    times, points = list(by_time), list(by_time.values())
    kind = _kind(points, log)
    if kind == "factor":
        factors = [_factor(point) for point in points]
        return DiscountCurve.from_discount_factors(times, factors)
    rates = [_rate(point, largest, options, log) for point in points]
    if kind == "par":
        log.assume(
            "The curve's rates are par swap rates: ACT/360, paid once up to a year and yearly "
            "beyond. If they are zero rates, put Zero in their heading."
        )
        return curve_from_par_rates(times, rates)
    periods = _compounding(points[0], log)
    return DiscountCurve(
        times, [_continuous(r, t, periods) for r, t in zip(rates, times, strict=True)]
    )


def _by_time(points: Sequence[Point], options: Options) -> dict[float, Point]:
    """In order, without today's own point, which says nothing."""
    today = next(
        (p.term for p in points if p.figure.value == 1 and isinstance(p.term, dt.date)), None
    )
    is_factors = any(kind_named(text) == "factor" for text in points[0].texts)
    start = points[0].date or (today if is_factors else None) or options.date
    by_time: dict[float, Point] = {}
    for point in points:
        if not isinstance(point.term, dt.date):
            time = point.term
        elif isinstance(start, dt.date):
            time = (point.term - start).days / DAYS_A_YEAR
        else:
            raise ValueError(
                "The curve has maturity dates but no date of its own. Put that in a title, in a "
                "Date column or in the file's name."
            )
        if not 0 <= time <= _LONGEST_TENOR:
            raise ValueError(
                f"{point.place} is for {time:g} years, but a tenor is from 0 to {_LONGEST_TENOR}. "
                "If tenors are days or months, say so in their heading."
            )
        if time and (first := by_time.setdefault(time, point)).figure != point.figure:
            raise ValueError(
                f"{first.place} and {point.place} give two figures for {time:g} years. A file "
                "holds one curve for each date."
            )
    if not by_time:
        raise ValueError("the curve has no point after its own date")
    return dict(sorted(by_time.items()))


def _kind(points: Sequence[Point], log: Log) -> str:
    kinds = {next(filter(None, map(kind_named, point.texts)), "") for point in points} - {""}
    if len(kinds) > 1:
        raise ValueError(
            "the curve mixes zero rates, swap rates or discount factors. Keep one kind."
        )
    figures = [point.figure for point in points]
    like_factors = all(not each.unit and 0 < each.value <= 1.1 for each in figures) and (
        figures[0].value > 0.9 and figures[-1].value < figures[0].value
    )
    says_rate = re.search(r"rate|yield|%|pct", points[0].texts[0])
    if like_factors and not says_rate and not (kind_named(points[0].texts[0]) or "factor" in kinds):
        raise ValueError(
            "The curve's figures could be discount factors or rates in percent. Head their "
            "column Discount factor, Zero rate or Swap rate."
        )
    if "price" in points[0].texts[0] and "factor" not in kinds and figures[0].value > _BP_FROM:
        raise ValueError(
            "The curve's figures look like prices. If they are those of zero-coupon bonds, head "
            "their column Zero price. Futures and coupon bonds are not read."
        )
    if not kinds:
        log.assume(
            "The curve's rates are zero rates. If they are par rates, put Swap in their heading."
        )
    return kinds.pop() if kinds else "zero"


def _factor(point: Point) -> float:
    is_per_100 = "price" in point.texts[0] and point.figure.value > 1.5
    factor = to_fraction(
        point.figure.value, point.figure.unit or ("pct" if is_per_100 else "fraction")
    )
    if not 0 < factor < 1.5:
        raise ValueError(f"{point.place} holds {factor:g}, which cannot be a discount factor")
    return factor


def _rate(point: Point, largest: float, options: Options, log: Log) -> float:
    said = (
        unit for text in point.texts[:3] for unit, word in _UNITS.items() if re.search(word, text)
    )
    unit = point.figure.unit or next(said, None) or options.rate_unit
    if unit is None:
        unit = "bp" if largest >= _BP_FROM else "pct" if largest >= _PERCENT_FROM else "fraction"
        if unit == "fraction" and largest:
            choices = (("fraction", f"{100 * largest:.4g}%"), ("pct", f"{largest:.4g}%"))
            text = f"The curve's largest rate is {largest:.4g}, with no unit."
            log.ask(Question(text, "rate_unit", choices, blocking=False))
        else:
            log.assume(f"The curve's rates are in {_UNIT_NAMES[unit]}.", "rate_unit")
    rate = to_fraction(point.figure.value, unit)
    if not -0.1 < rate < 0.5:
        raise ValueError(f"{point.place} gives a rate of {100 * rate:g}%, which cannot be right")
    return rate


def _compounding(point: Point, log: Log) -> float:
    """Periods a year, with 0 for simple interest."""
    for text in point.texts:
        for word, periods in _COMPOUNDING.items():
            if re.search(rf"\b{word}(?!i[sz]ed)", text):
                return periods
    log.assume(
        "Zero rates are compounded continuously. For another rule, put Annual, Semi-annual, "
        "Quarterly or Simple in their heading."
    )
    return math.inf


def _continuous(rate: float, time: float, periods: float) -> float:
    if periods == math.inf:
        return rate
    return periods * math.log1p(rate / periods) if periods else math.log1p(rate * time) / time


def _flag_odd_forwards(curve: DiscountCurve, date: str, log: Log) -> None:
    """A mistyped point shows as a wild forward rate on either side of it."""
    points = [(0.0, 0.0), *zip(curve.times, curve.zero_rates, strict=True)]
    for (start, before), (end, after) in pairwise(points):
        forward = (after * end - before * start) / (end - start)
        if not _ODD_FORWARD_RATES[0] < forward < _ODD_FORWARD_RATES[1]:
            log.flag(f"the forward rate from {start:.3g} to {end:.3g} years is {forward:.1%}", date)
            return
