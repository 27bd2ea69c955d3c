"""`make data`: rebuild the crisis history from published correlations, and calibrate the bundle."""

import csv
import datetime as dt
from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path

from cdodash.calibration.batch import calibrate_history, calibrations_frame
from cdodash.calibration.market import Market, Quote
from cdodash.instruments.contracts import Tranche
from cdodash.instruments.pool import Pool
from cdodash.models.gaussian import Gaussian
from cdodash.pricing.cds import index_spread
from cdodash.pricing.pricer import price
from cdodash.resources import DATA
from cdodash.storage import bundled

RATE, RECOVERY, TENOR, EQUITY_COUPON = 0.04, 0.4, 5.0, 0.05
SOURCE = "Rebuilt from Ding and Sherris (2009) Tables 2 and 3"
ROUGHER = "Rebuilt from base correlations, which is rougher: no compound correlation is printed"


def build(folder: Path = DATA) -> None:
    quoted = bundled.quoted_markets()
    quoted_dates = {market.date for market in quoted if bundled.in_crisis_history(market)}
    missing = [market for market in rebuild() if market.date not in quoted_dates]
    _write_quotes(folder / bundled.REBUILT_QUOTES, missing)
    # Calibrate the quotes as they were rounded on the way to the file: those are what users get.
    calibrations = calibrate_history(
        [*bundled.all_quoted_markets(), *bundled.rebuilt_markets(folder)]
    )
    frame = calibrations_frame(calibrations).round({"base_correlation_pct": 6})
    frame = frame.drop(columns=["series", "basis"])
    frame["origin"] = [each.market.origin for each in calibrations for _ in each.detachments]
    frame.to_csv(
        folder / bundled.CALIBRATIONS, index=False, lineterminator="\n", float_format="%.10g"
    )


def rebuild() -> list[Market]:
    """The quotes that Ding and Sherris's correlations imply, on all 13 of their dates."""
    rows = bundled.rows_of(bundled.PUBLISHED / "ding-sherris-2009-correlations.csv")
    return [_market(date, list(day)) for date, day in groupby(rows, lambda row: row["date"])]


def _market(date: str, rows: Sequence[dict[str, str]]) -> Market:
    hazard = float(rows[0]["hazard_pct"]) / 100
    pool = Pool(hazard=hazard, recovery=RECOVERY)
    base = {float(row["detach_pct"]) / 100: row["base_correlation_pct"] for row in rows}
    return Market(
        dt.date.fromisoformat(date),
        "iTraxx Europe",
        TENOR,
        index_spread(hazard, RECOVERY, TENOR, RATE),
        [_quote(row, base, pool) for row in rows],
        rate=RATE,
        source=SOURCE,
        origin="rebuilt",
    )


def _quote(row: dict[str, str], base: dict[float, str], pool: Pool) -> Quote:
    attach, detach = float(row["attach_pct"]) / 100, float(row["detach_pct"]) / 100
    compound = row["compound_correlation_pct"]
    if compound:
        protection, annuity = _legs(attach, detach, compound, pool)
    else:
        upper, lower = (_legs(0.0, strike, base[strike], pool) for strike in (detach, attach))
        protection, annuity = upper[0] - lower[0], upper[1] - lower[1]
    if attach == 0:
        return Quote(0.0, detach, EQUITY_COUPON, (protection - EQUITY_COUPON * annuity) / detach)
    return Quote(attach, detach, protection / annuity, note="" if compound else ROUGHER)


def _legs(attach: float, detach: float, rho_pct: str, pool: Pool) -> tuple[float, float]:
    """Protection and annuity, per unit of the pool."""
    value = price(Tranche(attach, detach, TENOR), pool, Gaussian(), float(rho_pct) / 100, RATE)
    return value.protection * (detach - attach), value.annuity * (detach - attach)


def _write_quotes(path: Path, markets: Iterable[Market]) -> None:
    rows = [
        {
            "date": market.date,
            "index": market.index,
            "tenor": f"{market.tenor:g}",
            "attach_pct": f"{100 * quote.attach:g}",
            "detach_pct": f"{100 * quote.detach:g}",
            "upfront_pct": f"{100 * quote.upfront:.4f}" if quote.is_upfront else "0",
            "running_bp": f"{10_000 * (quote.running or 0):.4f}",
            "index_bp": f"{10_000 * market.index_spread:.4f}",
            "rate_pct": f"{100 * RATE:g}",
            "source": market.source,
            "note": quote.note,
        }
        for market in markets
        for quote in market.quotes
    ]
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    build()
    print(f"Wrote {bundled.REBUILT_QUOTES} and {bundled.CALIBRATIONS} in {DATA}")
