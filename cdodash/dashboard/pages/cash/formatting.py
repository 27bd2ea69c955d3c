"""Classes and their figures, as the page's tables and sentences give them."""

import math

from dash.development.base_component import Component

from cdodash.arrays import Array
from cdodash.dashboard.ui.widgets import Widget
from cdodash.instruments.deal import DealTerms
from cdodash.plotting import formats
from cdodash.plotting.cash_flow_charts import class_colour

CONVENTIONS = (
    "Yields are continuously compounded. A loss counts only principal, though most of the equity's "
    "return comes as interest."
)


def class_label(deal: DealTerms, position: int) -> Component:
    return Widget(
        "Keyed", line={"color": class_colour(deal, position)}, text=deal.classes[position]
    )


def called(deal: DealTerms, position: int) -> str:
    return "the equity" if position == len(deal.notes) else f"note {deal.classes[position]}"


def amount(value: float) -> str:
    return f"{value:,.10g}" if value < 1e6 else formats.number(value, 0)


def break_even(rates: Array, position: int) -> str:
    if position == len(rates):
        return formats.MISSING
    return "never" if math.isnan(rates[position]) else formats.percent(rates[position], 2)
