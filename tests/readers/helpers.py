from cdodash.readers import Options, Upload, examine_quotes

HEADER = "date,index,tenor,attach_pct,detach_pct,upfront_pct,running_bp,index_bp\n"


def day(date="2008-07-31", index=93, equity=31.48, mezzanine=355.7, senior=220):
    """Three rows of the quote file."""
    return (
        f"{date},iTraxx Europe,5,0,3,{equity},500,{index}\n"
        f"{date},iTraxx Europe,5,3,6,0,{mezzanine},{index}\n"
        f"{date},iTraxx Europe,5,6,9,0,{senior},{index}\n"
    )


def examine(content, name="", **options):
    return examine_quotes(Upload(content, name), Options(**options))


def only_market(content, name="", **options):
    reading = examine(content, name, **options)
    assert not reading.problems
    [market] = reading.markets
    return market


def levels(market):
    """Each tranche's upfront in percent and running spread in basis points."""
    return [
        (round(100 * quote.upfront, 8), quote.running and round(1e4 * quote.running, 8))
        for quote in market.quotes
    ]


def assumed(reading):
    return {each.option: each.text for each in reading.assumptions}
