"""Where each public name comes from."""

from cdodash.calibration.base_correlation import base_correlation
from cdodash.calibration.batch import calibrate_history
from cdodash.calibration.compound import compound_correlation
from cdodash.calibration.fitting.fit import fit
from cdodash.calibration.fitting.implied_copula import implied_copula, log_t_copula
from cdodash.calibration.implied_skew import implied_skew
from cdodash.calibration.market import Market, Quote
from cdodash.instruments.contracts import NthToDefault, Tranche
from cdodash.instruments.curves import DiscountCurve, HazardCurve
from cdodash.instruments.pool import Pool
from cdodash.loss.distribution import default_correlation, loss_distribution, recovery_distribution
from cdodash.models.copulas import FactorLoadings, StudentT
from cdodash.models.double_t import DoubleT
from cdodash.models.gamma import ShiftedGamma
from cdodash.models.gaussian import Gaussian
from cdodash.models.lgd import BetaLGD, FactorBetaLGD, MarkdownLGD
from cdodash.models.nig import NIG
from cdodash.pricing.cds import bootstrap_hazard_curve, hazard_from_spread, index_spread
from cdodash.pricing.pricer import price, price_tranches
from cdodash.pricing.simulation import simulate
from cdodash.readers import QuoteWarning, read_quotes
from cdodash.risk.backtesting.backtest import backtest
from cdodash.risk.position import Position

__all__ = [
    "NIG",
    "BetaLGD",
    "DiscountCurve",
    "DoubleT",
    "FactorBetaLGD",
    "FactorLoadings",
    "Gaussian",
    "HazardCurve",
    "MarkdownLGD",
    "Market",
    "NthToDefault",
    "Pool",
    "Position",
    "Quote",
    "QuoteWarning",
    "ShiftedGamma",
    "StudentT",
    "Tranche",
    "backtest",
    "base_correlation",
    "bootstrap_hazard_curve",
    "calibrate_history",
    "compound_correlation",
    "default_correlation",
    "fit",
    "hazard_from_spread",
    "implied_copula",
    "implied_skew",
    "index_spread",
    "log_t_copula",
    "loss_distribution",
    "price",
    "price_tranches",
    "read_quotes",
    "recovery_distribution",
    "simulate",
]
