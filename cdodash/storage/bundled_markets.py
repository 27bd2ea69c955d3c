"""The bundled quotes, for scripts and notebooks."""

from cdodash import checks
from cdodash.calibration.market import Market
from cdodash.calibration.rolls import market_order
from cdodash.storage import bundled


def bundled_markets(name: str | None = None) -> list[Market]:
    """Tranche quotes from papers, which ship with cdodash. Each market names its `source`.

    Args:
        name: Omit it for all 28 quoted markets. Or give a data set, "quoted", "papers" or "crisis";
            one of its histories, such as "papers.itraxx-5y"; or one market, such as
            "papers.itraxx-5y.2008-07-31". Only "crisis" holds quotes that are rebuilt.

    Returns:
        The markets, by date, index and tenor.

    Example:
        >>> import cdodash as cdo
        >>> len(cdo.bundled_markets()), len(cdo.bundled_markets("papers.itraxx-5y"))
        (28, 19)
        >>> [market] = cdo.bundled_markets("papers.itraxx-5y.2008-07-31")
        >>> market.source
        'Ding and Sherris (2009) Table 1'
    """
    if name is None:
        return bundled.all_quoted_markets()
    wanted = checks.instance("name", name, str, "text").casefold()
    contents = bundled.contents()
    titles = {each.id: each.name.casefold() for each in contents.data_sets}
    found = [
        stored.used.market
        for slot, stored in contents.markets.items()
        if wanted in (slot.data_set, titles[slot.data_set], slot.history, slot.id)
    ]
    if not found:
        choices = "'quoted', 'papers', 'crisis', or the id of a history or market in one of them"
        checks.refuse("name", name, choices)
    return sorted(found, key=market_order)
