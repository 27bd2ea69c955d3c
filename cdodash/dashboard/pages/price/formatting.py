"""Figures in the words that the page's sections share."""

from collections.abc import Iterable

from dash import html
from dash.development.base_component import Component

from cdodash.dashboard.pages.price.terms import MILLION
from cdodash.dashboard.ui import components
from cdodash.instruments.contracts import Tranche
from cdodash.plotting import formats


def money(amount: float) -> str:
    """To the holder, with its sign; whole units unless that would hide it."""
    digits = 2 if 0.005 <= abs(amount) < 100 else 0
    return formats.number(amount, digits, signed=abs(amount) >= 0.005)


def millions(amount: float) -> str:
    size = abs(amount) / MILLION
    return formats.number(size, 2 if size >= 0.1 else 4) + "m"


def hedge(index_hedge: float) -> str:
    return f"{'Buy' if index_hedge > 0 else 'Sell'} {millions(index_hedge)}"


def strikes(tranche: Tranche) -> str:
    """Current strikes, which are not round figures."""
    return "-".join(f"{round(100 * k, 2):g}" for k in (tranche.attach, tranche.detach)) + "%"


def ordinal(n: int) -> str:
    endings = {1: "st", 2: "nd", 3: "rd"}
    return f"{n}{'th' if 10 < n % 100 < 14 else endings.get(n % 10, 'th')}"


def footnotes(notes: Iterable[str]) -> list[Component]:
    return [components.footnote(note) for note in dict.fromkeys(notes) if note]


def explained(label: str, help: str, term: str = "") -> Component:
    return html.Span([label, components.help_tip(help, term)], className="price-explained")
