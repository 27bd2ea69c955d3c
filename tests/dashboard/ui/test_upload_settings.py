import pytest

from cdodash.dashboard.ui.uploads.settings import options_of


@pytest.mark.parametrize(
    ("option", "typed", "meant"),
    [
        ("index_spread", "93,5", 0.00935),
        ("index_spread", "1,036.5", 0.10365),
        ("index_spread", "0.93%", 0.0093),
        ("coupon", "5%", 0.05),
        ("rate", "50 bp", 0.005),
        ("rate", "2.417", 0.02417),
        ("tenor", "7Y", 7),
    ],
)
def test_a_typed_value_keeps_its_own_unit(option, typed, meant):
    assert getattr(options_of({option: typed}), option) == meant


@pytest.mark.parametrize(
    ("option", "typed", "message"),
    [
        ("index_spread", "1,036", "Index spread must be written with no comma"),
        ("tenor", "5%", "Tenor"),
    ],
)
def test_a_typed_value_with_no_one_meaning_is_refused(option, typed, message):
    with pytest.raises(ValueError, match=message):
        options_of({option: typed})
