"""The flags of `cdodash price` for thin tranches, baskets and simulation."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

from cdodash import checks
from cdodash.cli.quote_flags import upload_of
from cdodash.cli.trade_flags import given_flags, option
from cdodash.instruments.pool import Pool
from cdodash.pricing.simulation import MAX_PATHS
from cdodash.readers.loadings import read_loadings
from cdodash.readers.matrix import read_matrix
from cdodash.risk.simulation_checks import Dependence
from cdodash.risk.thin_tranches import THINNEST, WIDEST
from cdodash.risk.trade import Trade


class Copula(StrEnum):
    MODEL = "model"
    T = "t"
    TWO_FACTOR = "two_factor"
    MATRIX = "matrix"
    SECTORS = "sectors"
    LOADINGS = "loadings"


def _shown(text: str, metavar: str | None = None) -> Any:
    return option("Thin tranches, baskets and simulation", text, metavar)


@dataclass(frozen=True)
class ReportFlags:
    width_pct: Annotated[float, _shown("Each thin tranche's width, if not 1.")] = 1.0
    basket_size: Annotated[int | None, _shown("The pool's first names to take, if not 10.")] = None
    basket_notionals: Annotated[
        str | None, _shown("Each name's, or 'list' for the list's, if not equal.", "'10 20 5'")
    ] = None
    nth: Annotated[int | None, _shown("The default that a basket pays on.")] = None
    rho_pct: Annotated[float | None, _shown("One correlation, for a basket or a copula.")] = None
    copula: Annotated[Copula, _shown("What to simulate, if not the model.")] = Copula.MODEL
    copula_nu: Annotated[float, _shown("The t copula's degrees of freedom, if not 5.")] = 5.0
    between_pct: Annotated[float, _shown("Across the halves or sectors, if not 10.")] = 10.0
    matrix: Annotated[Path | None, _shown("A correlation matrix to simulate.", "FILE")] = None
    sectors: Annotated[int, _shown("The number of equal sectors, if not 5.")] = 5
    loadings: Annotated[Path | None, _shown("Each name's loading on one factor.", "FILE")] = None
    paths: Annotated[int, _shown("The number of paths, if not 50,000.")] = 50_000
    seed: Annotated[int, _shown("The random seed, if not 1.")] = 1

    def __post_init__(self) -> None:
        checks.number("--width-pct", self.width_pct, 100 * THINNEST, 100 * WIDEST)
        checks.number("--rho-pct", self.rho_pct or 0, 0, 100)
        checks.number("--between-pct", self.between_pct, -100, 100)
        checks.number("--copula-nu", self.copula_nu, 0.5, 1e6)
        checks.whole("--paths", self.paths, 2, MAX_PATHS)
        if self.matrix and self.copula not in (Copula.MODEL, Copula.MATRIX):
            raise ValueError(f"--matrix cannot go with --copula {self.copula}")
        if self.loadings and (self.matrix or self.copula not in (Copula.MODEL, Copula.LOADINGS)):
            raise ValueError("--loadings cannot go with --matrix, or with another --copula")
        if self.rho_pct is not None and self.loadings:
            raise ValueError("--rho-pct cannot go with --loadings, which set the correlations")

    def refuse_unused(self, shown: str) -> None:
        simulated = shown == "simulation"
        has_basket = shown == "baskets" or (simulated and self.nth is not None)
        has_rho = not self.matrix and (has_basket or (simulated and self.copula != Copula.MODEL))
        needs = {
            ("width_pct",): (shown == "thin", "--show thin"),
            ("nth",): (has_basket, "--show baskets or simulation"),
            ("copula", "matrix", "paths", "seed"): (simulated, "--show simulation"),
            ("loadings",): (simulated or has_basket, "--show baskets or simulation"),
            ("sectors",): (self.copula == Copula.SECTORS, "--copula sectors"),
            ("basket_size", "basket_notionals"): (
                has_basket,
                "--show baskets, or a simulation with --nth",
            ),
            ("rho_pct",): (has_rho, "--show baskets, or a simulation with --nth or --copula"),
            ("copula_nu",): (self.copula == Copula.T, "--copula t"),
            ("between_pct",): (
                self.copula in (Copula.TWO_FACTOR, Copula.SECTORS),
                "--copula two_factor or sectors",
            ),
        }
        for names, (is_met, need) in needs.items():
            if not is_met and (given := given_flags(self, *names)):
                raise ValueError(f"{given[0]} needs {need}")

    @cached_property
    def dependence(self) -> Dependence:
        rho = Dependence.rho if self.rho_pct is None else self.rho_pct / 100
        matrix = read_matrix(upload_of(self.matrix)) if self.matrix else None
        loadings = read_loadings(upload_of(self.loadings)) if self.loadings else None
        copula = str(Copula.MATRIX if matrix else Copula.LOADINGS if loadings else self.copula)
        between = self.between_pct / 100
        return Dependence(copula, rho, between, self.copula_nu, matrix, self.sectors, loadings)

    def basket(self, trade: Trade) -> Pool:
        size, given = self.basket_size, self.basket_notionals
        if given is None:
            return trade.basket(size)
        if given == "list":
            if not trade.listed:
                raise ValueError("--basket-notionals list needs a list of names, as --pool")
            return trade.basket(size, trade.listed_notionals(size))
        try:
            notionals = [float(each) for each in given.split()]
        except ValueError:
            notionals = []
        if not notionals:
            checks.refuse("--basket-notionals", given, "'list', or figures with spaces between")
        return trade.basket(size, notionals)
