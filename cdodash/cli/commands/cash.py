"""`cdodash cash`: each class of a cash CDO, in one scenario or by simulation."""

import datetime as dt
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from cdodash import checks
from cdodash.cli import cash_tables
from cdodash.cli.groups import with_flag_groups
from cdodash.cli.model_flags import ModelFlags
from cdodash.cli.output import Format, FormatFlag, emit, progress_bar, tell
from cdodash.cli.pool_flags import PoolFlags
from cdodash.cli.trade_flags import given_flags, option
from cdodash.instruments.curves import HIGHEST_RATE, LOWEST_RATE, Rate
from cdodash.instruments.pool import Pool
from cdodash.pricing.cash import comparison
from cdodash.pricing.cash.deal import Deal
from cdodash.pricing.cash.flows import CashFlows
from cdodash.pricing.cash.rates import Rates, with_volatility
from cdodash.pricing.simulation import MAX_PATHS
from cdodash.readers import reporting
from cdodash.readers.attachments import Attachments
from cdodash.readers.deals import read_deal


class Show(StrEnum):
    CLASSES = "classes"
    PAYMENTS = "payments"
    LEDGER = "ledger"


@dataclass(frozen=True)
class DefaultFlags:
    cadr_pct: Annotated[
        float | None, option("Defaults", "The constant annual default rate, if not 2.")
    ] = None
    default_times: Annotated[
        str | None, option("Defaults", "Each name's, in years: '1.5 2 inf inf'.", "TIMES")
    ] = None
    weights: Annotated[
        str | None, option("Defaults", "Those names' sizes, if not equal.", "SIZES")
    ] = None

    def cadr(self, *, below_one: bool = False) -> float:
        given = 2 if self.cadr_pct is None else self.cadr_pct
        return checks.number("--cadr-pct", given, 0, 100, open_high=below_one) / 100

    def run(self, deal: Deal, rates: Rates) -> CashFlows:
        if self.default_times is None:
            if self.weights is not None:
                raise ValueError("--weights needs --default-times")
            tell(f"Defaults: {100 * self.cadr():g}% of the pool a year.")
            return deal.run(rates, cadr=self.cadr())
        if self.cadr_pct is not None:
            raise ValueError("--cadr-pct cannot go with --default-times")
        times = _numbers("--default-times", self.default_times)
        weights = None if self.weights is None else _numbers("--weights", self.weights)
        return deal.run(rates, default_times=times, weights=weights)


@dataclass(frozen=True)
class SimulationFlags:
    rho_pct: Annotated[
        float | None, option("Simulation", "Simulate defaults at this correlation.")
    ] = None
    names: Annotated[int | None, option("Simulation", "The number of equal loans, if not 100.")] = (
        None
    )
    paths: Annotated[int | None, option("Simulation", "For each model, if not 50,000.")] = None
    seed: Annotated[int | None, option("Simulation", "For the random numbers, if not 0.")] = None


@dataclass(frozen=True)
class LoanFlags(PoolFlags):
    constituents: Annotated[str | None, typer.Option(hidden=True)] = None


@dataclass(frozen=True)
class RateFlags:
    rate_pct: Annotated[
        float | None, option("Rates", "A flat, continuously compounded rate, if not 4.")
    ] = None
    rate_curve: Annotated[Path | None, option("Rates", "A file of one discount curve.", "FILE")] = (
        None
    )
    rate_vol_pct: Annotated[
        float | None, option("Rates", "The short rate's volatility, for a Black-Derman-Toy tree.")
    ] = None

    def curve(self) -> Rate:
        if self.rate_curve is None:
            given = 4 if self.rate_pct is None else self.rate_pct
            tell(f"Rates: a flat {given:g}%.")
            return checks.number("--rate-pct", given, 100 * LOWEST_RATE, 100 * HIGHEST_RATE) / 100
        if self.rate_pct is not None:
            raise ValueError("--rate-pct cannot go with --rate-curve")
        read = Attachments.read(self.rate_curve, spell=_in_the_file)
        for heading, lines in reporting.sections(read.findings, _in_the_file):
            tell("\n  ".join([f"{heading}:", *lines]))
        date, curve = read.curves[-1]
        if read.curves[1:]:
            tell(f"Rates: the file's latest curve, of {date}.")
        return curve

    def vol(self) -> float:
        return checks.number("--rate-vol-pct", self.rate_vol_pct or 0, 0, 300) / 100


@with_flag_groups
def command(
    file: Annotated[
        str,
        typer.Argument(metavar="DEAL", help="A JSON or TOML file, example-clo or example-paper."),
    ],
    defaults: DefaultFlags,
    simulation: SimulationFlags,
    models: ModelFlags,
    loans: LoanFlags,
    rates: RateFlags,
    show: Annotated[Show | None, typer.Option(help="What to print, if not the classes.")] = None,
    form: FormatFlag = Format.TABLE,
) -> None:
    """Run a cash CDO through its waterfall, in one scenario or by simulation."""
    deal = read_deal(file)
    if deal.source:
        tell(f"{deal.name or 'Source'}: {deal.source}")
    curve = rates.curve()
    rate = with_volatility(deal, curve, rates.vol())
    if loans.constituents:
        raise ValueError("--constituents is for an index. Give a deal's loans as --pool")
    if simulation.rho_pct is None:
        for group in (simulation, models, loans):
            if given := given_flags(group, *vars(group)):
                raise ValueError(f"{given[0]} is for a simulation, so it needs --rho-pct")
        runs = {"": defaults.run(deal, rate)}
    else:
        if given := given_flags(defaults, "default_times", "weights"):
            raise ValueError(f"{given[0]} cannot go with --rho-pct, which draws the defaults")
        runs = _simulate(
            deal, _pool(deal, defaults, simulation, loans, curve), simulation, models, rate
        )
    if show in (None, Show.CLASSES):
        if rates.vol():
            tell("Break-evens are on the forward curve, without rate volatility.")
        table = cash_tables.classes(runs, deal.break_even(curve))
    else:
        table = cash_tables.payments(runs) if show is Show.PAYMENTS else cash_tables.ledger(runs)
    if form is Format.TABLE:
        print(cash_tables.readable(table))
    else:
        emit(table, form)


def _pool(
    deal: Deal, defaults: DefaultFlags, simulation: SimulationFlags, loans: LoanFlags, rate: Rate
) -> Pool:
    cadr, source = defaults.cadr(below_one=True), loans.read(loans.pool)
    if source is None:
        names = 100 if simulation.names is None else simulation.names
        names = checks.whole("--names", names, 1, checks.MAX_NAMES)
        tell(f"Defaults: {names:,} equal loans, {100 * cadr:g}% of them a year on average.")
        return comparison.homogeneous_pool(cadr, names)
    if simulation.names is not None:
        raise ValueError("--names cannot go with --pool, which lists them")
    latest = source.lists[-1].date or dt.date.min
    pool = source.on(latest).pool(rate)
    dated = f" on {source.date or latest}" if source.lists[1:] else ""
    scaled = "" if defaults.cadr_pct is None else f", scaled to {100 * cadr:g}% a year"
    tell(
        f"Defaults: from the spreads of {source.title}{dated}{scaled}. The recovery is the deal's."
    )
    return comparison.at_default_rate(pool, cadr, float(deal.times[-1])) if scaled else pool


def _simulate(
    deal: Deal, pool: Pool, flags: SimulationFlags, models: ModelFlags, rate: Rates
) -> dict[str, CashFlows]:
    rho = checks.number("--rho-pct", flags.rho_pct, 0, 100) / 100
    paths = checks.whole("--paths", 50_000 if flags.paths is None else flags.paths, 2, MAX_PATHS)
    seed = checks.whole("--seed", flags.seed or 0, 0, 2**53)
    chosen = models.models()
    runs: dict[str, CashFlows] = {}
    with progress_bar("Simulating") as advance:

        def report(done: int, _: int) -> None:
            advance(len(runs) * paths + done, len(chosen) * paths)

        for model in chosen:
            runs[model.key] = deal.simulate(
                pool, model, rho, rate, paths=paths, seed=seed, progress=report
            )
    return runs


def _numbers(flag: str, text: str) -> list[float]:
    try:
        return [float(word) for word in text.replace(", ", " ").split()]
    except ValueError:
        checks.refuse(flag, text, "numbers with spaces between them")


def _in_the_file(name: str, value: object) -> str:
    """This command has no flags for reading a curve, so a doubt is settled in the file."""
    if name == "rate_unit" and value:
        return f'the heading "Rate ({"%" if value == "pct" else value})"'
    if name == "day_first" and value is not None:
        return "the month by name"
    return f"the {name.replace('_', ' ')}{f' {value!r}' if value else ''} in the file"
