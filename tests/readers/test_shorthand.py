"""How dealers write prices."""

import pytest

from tests.readers.helpers import examine, levels, only_market

HIGH_YIELD = {"date": "2024-11-19", "index_spread": 0.03}
TABLE = "Tranche,{}\n0-15%,{}\n15-25%,{}\n25-35%,{}"
UPFRONTS = [(54.5, 500), (5.5, 500), (-5.265625, 500)]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (TABLE.format("Price", "45-16", "94-16", "105-08+"), {}),
        (TABLE.format("5Y", "45-16", "94-16", "105-08+"), {"prices": True}),
        ("Prices\nDate,0-15%,15-25%,25-35%\n2024-11-19,45-16,94-16,105-08+", {}),
        (TABLE.format("Quote", "45 1/2", "94½", "105.265625"), {}),
    ],
)
def test_prices_in_32nds_and_fractions(content, options):
    assert levels(only_market(content, **HIGH_YIELD, **options)) == UPFRONTS


@pytest.mark.parametrize(
    ("heading", "cell", "advice"),
    [
        ("Quote", "45-16", "put Price in its heading"),
        ("Upfront", "45-16", "put Price in its heading"),
        ("Price", "25-27", "Write it in full"),
        ("Price", "45/6", "Write it in full"),
    ],
)
def test_shorthand_with_two_readings_says_what_to_do(heading, cell, advice):
    reading = examine(TABLE.format(heading, cell, 94.5, 105), **HIGH_YIELD)
    assert not reading.markets
    assert f"row 2, column B ({heading}) holds {cell!r}" in reading.problems[0]
    assert advice in reading.problems[0]


def test_a_bid_and_an_ask_in_full_may_be_joined_by_a_dash():
    content = "Tranche,Quote\n0-3%,31.2-31.7\n3-6%,354-357"
    market = only_market(content, date="2008-07-31", index_spread=0.0093)
    assert levels(market) == [(31.45, 500), (0, 355.5)]
