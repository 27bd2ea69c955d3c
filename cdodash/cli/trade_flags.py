"""The flags that describe a tranche, its pool and a position in it."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated, Any

import typer

from cdodash import checks
from cdodash.calibration.market import Market
from cdodash.cli.groups import flag_name
from cdodash.instruments.contracts import Tranche
from cdodash.instruments.schedule import Maturity
from cdodash.readers.numbers import to_fraction

_STRIKES = re.compile(r"\s*(\d*\.?\d+)\s*%?\s*[-–]\s*(\d*\.?\d+)\s*%?\s*")


class Mapping(StrEnum):
    NONE = "none"
    ATM = "atm"
    TLP = "tlp"


class Interpolation(StrEnum):
    LINEAR = "linear"
    EXPECTED_LOSS = "expected_loss"


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"


def option(panel: str, text: str, metavar: str | None = None) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel=panel, show_default=False)


def given_flags(group: object, *names: str) -> list[str]:
    """Those of a group's flags that are not at their defaults."""
    return [flag_name(name) for name in names if getattr(group, name) != getattr(type(group), name)]


def _trade(text: str, metavar: str | None = None) -> Any:
    return option("The trade", text, metavar)


@dataclass(frozen=True)
class TradeFlags:
    tranche: Annotated[
        list[str] | None, _trade("Strikes in percent; repeat it. If none, the quoted ones.", "4-8")
    ] = None
    market: Annotated[
        str | None,
        _trade("Only markets with these words: an index, series, tenor or date.", "WORDS"),
    ] = None
    maturity: Annotated[
        str | None,
        _trade(
            "A date or years, if not the index's. On a standard contract, years are a tenor.",
            "WHEN",
        ),
    ] = None
    mapping: Annotated[list[Mapping] | None, _trade("For --pool, if not tlp; repeat it.")] = None
    interpolation: Annotated[
        list[Interpolation] | None, _trade("Between quotes, if not linear; repeat it.")
    ] = None
    side: Annotated[Side, _trade("Buy protection, the default, or sell it.")] = Side.BUY
    notional: Annotated[float, _trade("The original notional, if not 10,000,000.")] = 10_000_000
    running_bp: Annotated[
        float | None, _trade("The coupon, if not the quoted one or the fair spread.")
    ] = None

    def chosen(self, markets: Sequence[Market]) -> list[Market]:
        words = set((self.market or "").casefold().split())
        found = [each for each in markets if words <= set(each.label.casefold().split())]
        if not found:
            checks.refuse(
                "--market", self.market, f"words from a market, as in {markets[-1].label!r}"
            )
        return found

    def tranches(self, market: Market) -> list[Tranche]:
        strikes = [_strikes(text) for text in self.tranche or ()]
        maturity = self._maturity() or market.schedule
        return [
            Tranche(attach, detach, maturity, market.date)
            for attach, detach in strikes or [(each.attach, each.detach) for each in market.quotes]
        ]

    def terms(self, mapping: Mapping, interpolation: Interpolation) -> dict[str, Any]:
        """One method and the position, as `Trade` takes them."""
        coupon = self.running_bp
        return {
            "mapping": str(mapping),
            "interpolation": str(interpolation),
            "side": str(self.side),
            "notional": checks.number("--notional", self.notional, 0, 1e15, open_low=True),
            "coupon": coupon and checks.number("--running-bp", coupon, 0, 1e4) / 1e4,
        }

    def _maturity(self) -> Maturity | None:
        if self.maturity is None:
            return None
        try:
            years = float(self.maturity.lower().removesuffix("y"))
        except ValueError:
            try:
                return dt.date.fromisoformat(self.maturity)
            except ValueError:
                checks.refuse("--maturity", self.maturity, "years, or a date such as 2013-06-20")
        return checks.years("--maturity", years)


def _strikes(text: str) -> tuple[float, float]:
    found = _STRIKES.fullmatch(text)
    if not found or float(found[2]) > 100:
        checks.refuse("--tranche", text, "two strikes from 0 to 100 percent, such as 4-8")
    attach, detach = (to_fraction(float(strike), "pct") for strike in found.groups())
    if detach <= attach:
        raise ValueError(
            f"--tranche {text} has crossed strikes: the second must be above the first"
        )
    return attach, detach
