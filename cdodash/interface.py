"""Where each public name comes from."""

from cdodash.calibration.base_correlation import BaseCorrelationCurve, base_correlation
from cdodash.calibration.batch import Calibration, Cancelled, calibrate_history
from cdodash.calibration.compound import CompoundCorrelations, compound_correlation
from cdodash.calibration.constituents import Constituents, Name
from cdodash.calibration.fitting.fit import Fit, fit
from cdodash.calibration.fitting.implied_copula import ImpliedCopula, implied_copula, log_t_copula
from cdodash.calibration.fitting.search import FitError
from cdodash.calibration.implied_skew import implied_skew
from cdodash.calibration.market import Market, Quote
from cdodash.calibration.offmarket import SkewValuation
from cdodash.calibration.skew import Skew
from cdodash.calibration.tenors import base_correlation_at
from cdodash.instruments.contracts import NthToDefault, Tranche
from cdodash.instruments.curves import DiscountCurve, HazardCurve
from cdodash.instruments.pool import Pool
from cdodash.loss.distribution import (
    Distribution,
    default_correlation,
    loss_distribution,
    recovery_distribution,
)
from cdodash.models.copulas import FactorLoadings, SectorCorrelation, StudentT
from cdodash.models.double_t import DoubleT
from cdodash.models.gamma import ShiftedGamma
from cdodash.models.gaussian import Gaussian
from cdodash.models.lgd import BetaLGD, DiscreteLGD, FactorBetaLGD, MarkdownLGD
from cdodash.models.nig import NIG
from cdodash.models.rate_tree import ShortRateTree, short_rate_tree
from cdodash.plotting.notebook import plot
from cdodash.pricing.bonds import (
    cds_basis,
    hazards_from_bonds,
    hazards_from_par_spreads,
    hazards_from_zero_spreads,
)
from cdodash.pricing.cash.deal import Deal
from cdodash.pricing.cash.flows import CashFlows
from cdodash.pricing.cds import bootstrap_hazard_curve, hazard_from_spread, index_spread
from cdodash.pricing.legs import Valuation
from cdodash.pricing.pricer import price, price_tranches
from cdodash.pricing.simulation import Simulation, simulate
from cdodash.pricing.standard_cds import StandardCDS, standard_cds
from cdodash.readers import QuoteWarning, read_quotes
from cdodash.readers.deals import read_deal
from cdodash.risk.attribution import Attribution, pnl_attribution
from cdodash.risk.backtesting.backtest import Backtest, backtest
from cdodash.risk.figures import NameRisk, Risk
from cdodash.risk.position import Position
from cdodash.storage.bundled_markets import bundled_markets

__all__ = [
    "NIG",
    "Attribution",
    "Backtest",
    "BaseCorrelationCurve",
    "BetaLGD",
    "Calibration",
    "Cancelled",
    "CashFlows",
    "CompoundCorrelations",
    "Constituents",
    "Deal",
    "DiscountCurve",
    "DiscreteLGD",
    "Distribution",
    "DoubleT",
    "FactorBetaLGD",
    "FactorLoadings",
    "Fit",
    "FitError",
    "Gaussian",
    "HazardCurve",
    "ImpliedCopula",
    "MarkdownLGD",
    "Market",
    "Name",
    "NameRisk",
    "NthToDefault",
    "Pool",
    "Position",
    "Quote",
    "QuoteWarning",
    "Risk",
    "SectorCorrelation",
    "ShiftedGamma",
    "ShortRateTree",
    "Simulation",
    "Skew",
    "SkewValuation",
    "StandardCDS",
    "StudentT",
    "Tranche",
    "Valuation",
    "backtest",
    "base_correlation",
    "base_correlation_at",
    "bootstrap_hazard_curve",
    "bundled_markets",
    "calibrate_history",
    "cds_basis",
    "compound_correlation",
    "default_correlation",
    "fit",
    "hazard_from_spread",
    "hazards_from_bonds",
    "hazards_from_par_spreads",
    "hazards_from_zero_spreads",
    "implied_copula",
    "implied_skew",
    "index_spread",
    "log_t_copula",
    "loss_distribution",
    "plot",
    "pnl_attribution",
    "price",
    "price_tranches",
    "read_deal",
    "read_quotes",
    "recovery_distribution",
    "short_rate_tree",
    "simulate",
    "standard_cds",
]
