import datetime as dt

import pytest

from cdodash.calibration.constituents import Name
from cdodash.readers import Options, Upload, examine_names

FLAT = (Name("Acme, Inc", [5], [0.01045]), Name("Bolt SA", [5], [0.12]))
CURVES = (Name("Acme", [5, 7], [0.004, 0.006], 0.3, 3), Name("Bolt", [5], [0.01], 0.25, 1))


def examine(text, name="", **options):
    return examine_names(Upload(text, name), Options(**options))


@pytest.mark.parametrize(
    "text",
    [
        'name,spread_5y_bp\n"Acme, Inc",104.5\nBolt SA,"1,200.0"',
        "Acme, Inc\t104.5\nBolt SA\t1200",
        "\ufeffName;CDS Ticker;Ask;Change;3M Low;+/-\nAcme, Inc;CACM1E5;104.5 ;#N/A N/A;67;(2.1)\n"
        "Bolt SA;CBOL1E5;1200 ;1.6;900;3",
        "Our pool\n\nTicker;Issuer;Sector;Bid;Ask\nACM;Acme, Inc;Energy;104;105\n"
        "BLT;Bolt SA;Autos;1190;1210\nAverage;;;647;657\nSource: our marks",
        "Reference Entity\tCDS (%)\nAcme, Inc\t1,045\nBolt SA\t12,0",
        "Company\tSpread\nAcme, Inc\t0.01045\nBolt SA\t0.12",
        ";5Y\nAcme, Inc;104.5\nBolt SA;1200",
    ],
)
def test_one_spread_for_each_name(text):
    reading = examine(text)
    assert not reading.problems
    assert reading.lists[0].constituents.names == FLAT


@pytest.mark.parametrize(
    "text",
    [
        "Name,5Y,7Y,Recovery (%),Weight\nAcme,40,60,30,3\nBolt,100,,25,1",
        "Name,7,5,Recovery,Notional\nAcme,60,40,0.3,$3\nBolt,n/a,100,0.25,$1",
        "Name,Tenor,Spread,Recovery rate,Weight\nAcme,5Y,40,30%,3\nBolt,5Y,100,25%,1\n"
        "Acme,7Y,60,30%,3",
    ],
)
def test_curves_recoveries_and_weights(text):
    assert examine(text).lists[0].constituents.names == CURVES


@pytest.mark.parametrize(
    "text",
    [
        "Date,Company,Spread\n2024-11-20,Acme,41\n2024-11-20,Bolt,99\n2024-11-19,Acme,40\n"
        "2024-11-19,Bolt,100",
        "Name,2024-11-19,2024-11-20\nAcme,40,41\nBolt,100,99",
        "Date,Acme,Bolt\n19.11.2024,40,100\n20.11.2024,41,99",
    ],
)
def test_several_dates(text):
    found = {date: [name.spreads[0] for name in pool.names] for date, pool in examine(text).lists}
    assert found == {dt.date(2024, 11, 19): [0.004, 0.01], dt.date(2024, 11, 20): [0.0041, 0.0099]}


def test_a_recovery_of_500_is_questioned_and_not_used():
    text = "Company,Recovery,Spread_5Y\nAcme,500.0,44\nBolt,100.0,26"
    reading = examine(text)
    [question] = reading.questions
    assert "Row 2, column B (Recovery) holds 500" in question.text
    assert [name.recovery for name in reading.lists[0].constituents.names] == [0.4, 0.4]
    answered = examine(text, recovery=0.3)
    assert not answered.questions
    assert [name.recovery for name in answered.lists[0].constituents.names] == [0.3, 0.3]


def test_duplicates_are_flagged_and_a_name_with_no_spread_is_reported():
    reading = examine("Name,Spread\nAcme,40\nACME,41\nBolt,#N/A")
    assert len(reading.lists[0].constituents.names) == 2
    assert "listed more than once" in reading.flags[0].text
    assert reading.problems == ("Bolt in row 4 has no spread and is left out",)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Bolt,100,-1", "row 3, column C (Weight) holds -1, but a weight cannot be negative"),
        ("Bolt,100,", "Bolt in row 3 has no weight"),
        ("Bolt,-100,1", "a spread cannot be negative"),
        ("Bolt,wide,1", "row 3, column B (Spread) holds 'wide', which is not a number"),
        ("\n".join(f"Firm {n},50,1" for n in range(2000)), "2,001 names, and the limit is 2,000"),
    ],
    ids=range(5),
)
def test_a_bad_list_is_refused_with_its_cause(row, message):
    reading = examine(f"Name,Spread,Weight\nAcme,40,1\n{row}")
    assert not reading.lists
    assert message in reading.problems[0]


def test_tranche_quotes_are_not_a_list_of_names():
    with pytest.raises(ValueError, match="No list of names"):
        examine("Date,0-3%,3-6%,Index\n2008-07-31,31.48,355.7,93")


def test_total_is_a_name_among_the_names_and_a_sum_below_them():
    def listed(rows):
        [found] = examine_names(Upload("Name,Spread\n" + rows)).lists
        return [each.name for each in found.constituents.names]

    assert listed("Acme,50\nTotal,35\nVale,80") == ["Acme", "Total", "Vale"]
    assert listed("Acme,50\nTotal,35\nVale,80\nTotal,165") == ["Acme", "Total", "Vale"]
    assert listed("Acme,50\nVale,80\nTotal,130") == ["Acme", "Vale"]
    assert listed("Acme,50\nTotal,50\nVale,80\nTotal,80") == ["Acme", "Vale"]


def test_a_name_that_lacks_a_tenor_is_pointed_out():
    reading = examine_names(Upload("Name,5Y,7Y\nAcme,,60\nBolt,70,80"))
    assert any("lacks a tenor" in each.text for each in reading.assumptions)


def test_weights_in_two_units_are_refused():
    reading = examine_names(Upload("Name,Spread,Weight\nAcme,50,0.8%\nBolt,70,0.8"))
    assert not reading.lists
    assert "row 3, column C (Weight) have different units" in reading.problems[0]


def test_spreads_beside_upfronts_are_flagged():
    [flag] = examine_names(Upload("Name,Upfront,Spread\nAcme,12,500\nBolt,,35")).flags
    assert "not coupons" in flag.text


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("Name,Bond spread 3Y,Bond spread 5Y\nAcme,40,60", "par"),
        ("name,bond_spread_3y_bp,bond_spread_5y_bp\nAcme,40,60", "par"),
        ("Name,3Y ASW,5Y ASW,Bond price\nAcme,40,60,99", "par"),
        ("Asset swap spreads\nName,3Y,5Y\nAcme,40,60", "par"),
        ("Name,Tenor,Z-spread\nAcme,3,40\nAcme,5,60", "zero"),
    ],
)
def test_bond_spreads_in_place_of_cds_spreads(text, kind):
    [name] = examine(text).lists[0].constituents.names
    assert name == Name("Acme", [3, 5], [], bond_spreads=[0.004, 0.006], bond_quote=kind)


def test_bond_spreads_beside_cds_spreads_price_only_a_name_that_has_no_other():
    text = "Name,CDS 5Y,Bond spread 7Y\nAcme,50,0.006\nBolt,,0.009\nCole,70,-0.001"
    acme, bolt, cole = examine(text).lists[0].constituents.names
    assert (acme.quoted_spreads, acme.bond_spreads, acme.bond_tenors) == ((0.005,), (0.006,), (7,))
    assert (bolt.quoted_spreads, bolt.tenors) == ((0.009,), (7,))
    assert cole == Name("Cole", [5], [0.007])


def test_an_lgd_of_one_is_a_total_loss():
    names = examine("Name,Spread,LGD\nAcme,40,1\nBolt,50,0.6").lists[0].constituents.names
    assert [name.recovery for name in names] == [0, 0.4]


def test_weights_in_percent_become_fractions():
    names = examine("Name,Spread,Weight\nAcme,40,25%\nBolt,50,75%").lists[0].constituents.names
    assert [name.weight for name in names] == [0.25, 0.75]


def test_a_bid_and_an_ask_in_different_units_give_their_mid():
    [name] = examine("Name,Bid (bp),Ask (%)\nAcme,40,0.5").lists[0].constituents.names
    assert name.spreads == (0.0045,)


def test_points_among_spreads_are_refused_a_percent_is_flagged_and_nr_is_no_quote():
    text = "Name,5Y spread\nAlder,100\nBirch,{}\nCedar,50"
    for cell in ("35.5 pts", "35/36 points"):
        refused = examine(text.format(cell))
        assert not refused.lists and "holds an upfront" in refused.problems[0]
    assert "3,550 bp; is it an upfront?" in examine(text.format("35.5%")).flags[0].text
    assert examine(text.format("NR")).lists == examine(text.format("n/a")).lists != ()
