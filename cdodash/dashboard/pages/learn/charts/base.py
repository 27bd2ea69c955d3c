"""What every lesson's chart provides, and helpers for the text around it."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from cdodash.calibration.market import Market, Quote
from cdodash.dashboard.pages.learn.lesson_state import LessonState
from cdodash.dashboard.ui.controls import Option
from cdodash.instruments.contracts import SAME_STRIKE
from cdodash.plotting import formats
from cdodash.plotting.base import Figure

Numbers = dict[str, str]


@dataclass(frozen=True)
class Link:
    """The same settings on another page, in Python's units."""

    page: str
    values: Mapping[str, object]
    anchor: str = ""


@dataclass(frozen=True)
class View:
    """`sentence` restates the live numbers, with asterisks around those in bold."""

    figure: Figure
    sentence: str
    link: Link


@dataclass(frozen=True)
class LessonChart:
    """A live chart that a lesson file can name.

    Attributes:
        controls: The fields of `LessonState` that the reader can move.
        draw: Gives the chart at a state.
        numbers: Gives the formatted figures that a lesson's text can quote as `{{name}}`.
        options: For each control that is a list, its choices.
        stepped: The control whose choices Page Down steps through, if any.
        data_ids: Gives the ids of the markets or histories that it draws, for a report's sources.
    """

    controls: Sequence[str]
    draw: Callable[[LessonState], View]
    numbers: Callable[[LessonState], Numbers]
    options: Mapping[str, Callable[[LessonState], list[Option]]] = field(default_factory=dict)
    stepped: str = ""
    data_ids: Callable[[LessonState], list[str]] = lambda state: [state.market]


def described(market: Market) -> str:
    """The market's name, origin and contract, for a note under a chart."""
    return f"{market.label} ({market.origin}, {market.contract_summary})"


def date_option(date: dt.date, origin: str) -> Option:
    return Option(str(date), f"{date.day} {date:%b} {date.year}", badge=origin)


def priced(quote: Quote, level: float | None) -> str:
    """A price in the units that the tranche is quoted in."""
    return formats.level(quote, level) + (" upfront" if quote.is_upfront else "")


def base_quotes(market: Market) -> list[Quote]:
    """The quotes that each give a base correlation: from the bottom up, with none missing."""
    quotes: list[Quote] = []
    reached = 0.0
    for quote, current in zip(market.quotes, market.current_quotes, strict=True):
        is_next = current.attach <= reached + SAME_STRIKE and current.detach < 1 - SAME_STRIKE
        if quote.running is None or not is_next:
            break
        quotes.append(quote)
        reached = current.detach
    if len(quotes) < 2:
        raise ValueError(
            f"A lesson needs the two lowest tranches' quotes, which {market.label} lacks"
        )
    return quotes


def tranche_options(state: LessonState) -> list[Option]:
    quotes = base_quotes(state.chosen_market())
    return [Option(str(position), quote.label) for position, quote in enumerate(quotes, start=1)]
