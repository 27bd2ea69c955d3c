"""Rough seconds that a section's work takes, to tell what must run as a long job."""

from cdodash.calibration.constituents import Constituents
from cdodash.models.gaussian import Gaussian
from cdodash.models.lgd import DiscreteLGD, FactorBetaLGD, MarkdownLGD
from cdodash.risk.trade import Trade

# These are for 125 names and 20 payment dates, in the Gaussian model with a fixed LGD.
_HOMOGENEOUS = 0.004
_HETEROGENEOUS = 0.03
_PATH = 1e-5
_NAME_BY_NAME = 0.4
_BOOTSTRAP = 12


def prices(trade: Trade, count: float) -> float:
    """To calibrate, and then price the tranche `count` times."""
    calibration = _BOOTSTRAP * _one_price(trade, trade.calibrated_market.constituents)
    calibration *= 2 if trade.tenors else 1
    return calibration + count * _one_price(trade, trade.listed)


def by_name(trade: Trade) -> float:
    """Each name's risk takes every name in turn, even if they are identical."""
    finer = 3 if _is_uneven(trade.listed) else 1
    return prices(trade, 3) + _NAME_BY_NAME * _size(trade) / 125 * finer * _slowness(trade)


def baskets(trade: Trade, size: int, count: int) -> float:
    finer = 10 if _is_uneven(trade.listed, size) else 1
    return count * (_HOMOGENEOUS + _heterogeneous(trade, size) * finer)


def paths(trade: Trade, count: int, size: int | None, with_matrix: bool) -> float:
    names = size or _size(trade)
    factors = 1 + names / 250 if with_matrix else 1
    return prices(trade, 2) + count * _PATH * names / 125 * factors * _slowness(trade)


def _one_price(trade: Trade, listed: Constituents | None) -> float:
    if listed and len({(n.quoted_spreads, n.recovery, n.weight) for n in listed.names}) > 1:
        # A big pool's names are merged into groups, unless their sizes or recoveries differ.
        return _heterogeneous(trade, len(listed.names), 1.3 if _is_uneven(listed) else 0.8)
    return _HOMOGENEOUS * _slowness(trade)


def _is_uneven(listed: Constituents | None, size: int | None = None) -> bool:
    return bool(listed and len({(n.weight, n.recovery) for n in listed.names[:size]}) > 1)


def _heterogeneous(trade: Trade, size: int, growth: float = 1.3) -> float:
    tails = 1 if isinstance(trade.model, Gaussian) else 2
    return float(_HETEROGENEOUS * (size / 125) ** growth * tails * _slowness(trade))


def _size(trade: Trade) -> int:
    return len(trade.listed.names) if trade.listed else trade.market.survivors or 1


def _slowness(trade: Trade) -> float:
    driven = isinstance(trade.lgd, DiscreteLGD | FactorBetaLGD | MarkdownLGD)
    dates = max(len(trade.tranche.schedule.times), len(trade.market.schedule.times))
    return dates / 20 * (6 if driven else 2 if trade.lgd else 1)
