"""Rough seconds that a section's work takes, to tell what must run as a long job."""

from cdodash.calibration.constituents import Constituents
from cdodash.models.gaussian import Gaussian
from cdodash.models.lgd import FactorBetaLGD, MarkdownLGD
from cdodash.risk.trade import Trade

# These are for 125 names and 20 payment dates, in the Gaussian model with a fixed LGD.
_LIKE_NAMES = 0.004
_UNLIKE_NAMES = 0.04
_PATH = 1e-5
_NAME_BY_NAME = 12
_BOOTSTRAP = 12


def prices(deal: Trade, count: float) -> float:
    """To calibrate, and then price the tranche `count` times."""
    calibration = _BOOTSTRAP * _one_price(deal, deal.constituents)
    return calibration + count * _one_price(deal, deal.listed)


def by_name(deal: Trade) -> float:
    """Each name's risk takes every name in turn, even if they are alike."""
    uneven = deal.listed and len({(n.weight, n.recovery) for n in deal.listed.names}) > 1
    finer = (4 if uneven else 1) * (2 if deal.model.threshold_shares else 1)
    return prices(deal, 3) + _NAME_BY_NAME * _unlike(deal, _size(deal)) * finer


def baskets(deal: Trade, size: int, count: int) -> float:
    uneven = deal.names and len({name.recovery for name in deal.names.names[:size]}) > 1
    return count * (_LIKE_NAMES + _unlike(deal, size) * (10 if uneven else 1))


def paths(deal: Trade, count: int, size: int | None, with_matrix: bool) -> float:
    names = size or _size(deal)
    factors = 1 + names / 250 if with_matrix else 1
    return prices(deal, 2) + count * _PATH * names / 125 * factors * _slowness(deal)


def _one_price(deal: Trade, listed: Constituents | None) -> float:
    if listed and len({(n.spreads, n.recovery, n.weight) for n in listed.names}) > 1:
        return _unlike(deal, len(listed.names))
    return _LIKE_NAMES * _slowness(deal)


def _unlike(deal: Trade, size: int) -> float:
    tails = 1 if isinstance(deal.model, Gaussian) else 2
    return float(_UNLIKE_NAMES * (size / 125) ** 1.3 * tails * _slowness(deal))


def _size(deal: Trade) -> int:
    return len(deal.listed.names) if deal.listed else deal.market.names or 1


def _slowness(deal: Trade) -> float:
    driven = isinstance(deal.lgd, FactorBetaLGD | MarkdownLGD)
    dates = max(len(deal.tranche.schedule.times), len(deal.market.schedule.times))
    return dates / 20 * (6 if driven else 2 if deal.lgd else 1)
