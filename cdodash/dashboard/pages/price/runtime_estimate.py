"""Rough seconds that a section's work takes, to tell what must run as a long job."""

from cdodash.calibration.constituents import Constituents
from cdodash.models.gaussian import Gaussian
from cdodash.models.lgd import DiscreteLGD, FactorBetaLGD, MarkdownLGD
from cdodash.risk.trade import Trade

# These are for 125 names and 20 payment dates, in the Gaussian model with a fixed LGD.
_HOMOGENEOUS = 0.004
_HETEROGENEOUS = 0.04
_PATH = 1e-5
_NAME_BY_NAME = 12
_BOOTSTRAP = 12


def prices(trade: Trade, count: float) -> float:
    """To calibrate, and then price the tranche `count` times."""
    calibration = _BOOTSTRAP * _one_price(trade, trade.calibrated_market.constituents)
    calibration *= 2 if trade.tenors else 1
    return calibration + count * _one_price(trade, trade.listed)


def by_name(trade: Trade) -> float:
    """Each name's risk takes every name in turn, even if they are identical."""
    uneven = trade.listed and len({(n.weight, n.recovery) for n in trade.listed.names}) > 1
    finer = (4 if uneven else 1) * (2 if trade.model.threshold_shares else 1)
    return prices(trade, 3) + _NAME_BY_NAME * _heterogeneous(trade, _size(trade)) * finer


def baskets(trade: Trade, size: int, count: int) -> float:
    uneven = trade.listed and len({(n.weight, n.recovery) for n in trade.listed.names[:size]}) > 1
    return count * (_HOMOGENEOUS + _heterogeneous(trade, size) * (10 if uneven else 1))


def paths(trade: Trade, count: int, size: int | None, with_matrix: bool) -> float:
    names = size or _size(trade)
    factors = 1 + names / 250 if with_matrix else 1
    return prices(trade, 2) + count * _PATH * names / 125 * factors * _slowness(trade)


def _one_price(trade: Trade, listed: Constituents | None) -> float:
    if listed and len({(n.quoted_spreads, n.recovery, n.weight) for n in listed.names}) > 1:
        return _heterogeneous(trade, len(listed.names))
    return _HOMOGENEOUS * _slowness(trade)


def _heterogeneous(trade: Trade, size: int) -> float:
    tails = 1 if isinstance(trade.model, Gaussian) else 2
    return float(_HETEROGENEOUS * (size / 125) ** 1.3 * tails * _slowness(trade))


def _size(trade: Trade) -> int:
    return len(trade.listed.names) if trade.listed else trade.market.survivors or 1


def _slowness(trade: Trade) -> float:
    driven = isinstance(trade.lgd, DiscreteLGD | FactorBetaLGD | MarkdownLGD)
    dates = max(len(trade.tranche.schedule.times), len(trade.market.schedule.times))
    return dates / 20 * (6 if driven else 2 if trade.lgd else 1)
