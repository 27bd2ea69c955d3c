"""`cdodash price`: any tranche off a quote file's skew, its risk, and baskets."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import product
from typing import TYPE_CHECKING, Annotated

import typer

from cdodash.calibration.market import Market
from cdodash.cli.deal_flags import DealFlags, Interpolation, Mapping, given_flags
from cdodash.cli.groups import with_flag_groups
from cdodash.cli.model_flags import LgdFlags, ModelFlags
from cdodash.cli.output import Format, FormatFlag, emit, progress_bar, tell
from cdodash.cli.pool_flags import Lists, PoolFlags
from cdodash.cli.price_output import Result, flat, readable
from cdodash.cli.price_reports import REPORTS
from cdodash.cli.quote_flags import QuoteFile, QuoteFlags
from cdodash.cli.report_flags import ReportFlags
from cdodash.risk.trade import Trade
from cdodash.storage.export import Value

if TYPE_CHECKING:
    Show = StrEnum
else:
    Show = StrEnum("Show", list(REPORTS))

_POSITIONS = ("price", "risk", "names", "scenarios")


@with_flag_groups
def command(
    file: QuoteFile,
    deal: DealFlags,
    lists: PoolFlags,
    models: ModelFlags,
    losses: LgdFlags,
    details: ReportFlags,
    quotes: QuoteFlags,
    show: Annotated[Show | None, typer.Option(help="What to print, if not the price.")] = None,
    form: FormatFlag = Format.TABLE,
) -> None:
    """Price any tranche off the skew of each market in a file, Gaussian unless you choose."""
    shown = str(show or "price")
    _refuse_unused(shown, deal, lists, details)
    markets = deal.chosen(quotes.read(file))
    pool, constituents = lists.read(lists.pool), lists.read(lists.constituents)
    request = _Request(shown, deal, models, losses, details, pool, constituents)
    results: list[Result] = []
    with progress_bar("Pricing") as advance:
        for done, market in enumerate(markets):
            advance(done, len(markets))
            results += request.results(market)
    failures = [str(each.rows[0][-1]) for each in results if each.failed]
    if len(failures) == len(results):
        raise ValueError(failures[0])
    if failures:
        tell(
            f"{len(failures):,} of {len(results):,} could not be priced; each one's note says why."
        )
    if form is Format.TABLE:
        print(readable(results, REPORTS[shown]))
    else:
        emit(flat(results, REPORTS[shown]), form)


@dataclass(frozen=True)
class _Request:
    shown: str
    flags: DealFlags
    models: ModelFlags
    losses: LgdFlags
    details: ReportFlags
    pool: Lists | None
    constituents: Lists | None

    def results(self, market: Market) -> Iterator[Result]:
        """One that cannot be priced gets a note, and loses none of the others."""
        report = REPORTS[self.shown]
        for deal in self._deals(market):
            try:
                yield Result(self._about(deal), report.rows(self._with_names(deal), self.details))
            except ValueError as error:
                yield Result(self._about(deal), [[*[None] * len(report.columns), str(error)]], True)

    def _deals(self, market: Market) -> Iterator[Trade]:
        flags, tranches = self.flags, self.flags.tranches(market)
        usual = list(Interpolation) if self.shown == "thin" else [Interpolation.LINEAR]
        for model, tranche, mapping, interpolation in product(
            self.models.models(["gaussian"]),
            tranches if _has_strikes(self.shown, self.details) else tranches[:1],
            dict.fromkeys(flags.mapping or [Mapping.TLP]),
            dict.fromkeys(flags.interpolation or usual),
        ):
            terms = flags.terms(mapping, interpolation)
            yield Trade(market, model, tranche, lgd=self.losses.law(), **terms)

    def _with_names(self, deal: Trade) -> Trade:
        names, constituents = (
            each.on(deal.market.date) if each else None for each in (self.pool, self.constituents)
        )
        return replace(deal, names=names, constituents=constituents)

    def _about(self, deal: Trade) -> dict[str, Value]:
        market, tranche = deal.market, deal.tranche
        about: dict[str, Value] = {
            "date": market.date,
            "index": market.index,
            "tenor": market.tenor,
            "model": deal.model.key,
        }
        if self.shown == "skew":
            return about
        if self.shown not in ("thin", "baskets"):
            strikes = {"attach_pct": 100 * tranche.attach, "detach_pct": 100 * tranche.detach}
            about |= strikes if _has_strikes(self.shown, self.details) else dict.fromkeys(strikes)
        about |= {
            "maturity_years": tranche.schedule.maturity,
            "pool": self.pool.title if self.pool else None,
        }
        if self.shown != "baskets":
            about |= {
                "mapping": deal.mapping if self.pool else None,
                "interpolation": deal.interpolation,
            }
        if self.shown in _POSITIONS:
            about |= {"side": deal.side, "notional": deal.notional}
        return about


def _has_strikes(shown: str, details: ReportFlags) -> bool:
    return shown in _POSITIONS or (shown == "simulation" and details.nth is None)


def _refuse_unused(shown: str, deal: DealFlags, lists: PoolFlags, details: ReportFlags) -> None:
    """A flag that changed nothing would let a number pass for what it is not."""
    details.refuse_unused(shown)
    if deal.mapping and not lists.pool:
        raise ValueError("--mapping needs --pool: the index itself has no strikes to map")
    if deal.tranche and not _has_strikes(shown, details):
        with_nth = " and --nth" if shown == "simulation" else ""
        raise ValueError(f"--tranche cannot go with --show {shown}{with_nth}")
    if shown not in _POSITIONS and (given := given_flags(deal, "side", "notional", "running_bp")):
        raise ValueError(f"{given[0]} cannot go with --show {shown}, which has no position")
    if shown == "skew" and (lists.pool or deal.maturity or deal.interpolation):
        raise ValueError(
            "--show skew is the index's own, so takes no pool, maturity or interpolation"
        )
    if shown == "baskets" or details.nth is not None:
        given = given_flags(deal, "mapping", "interpolation") + given_flags(lists, "constituents")
        if given:
            raise ValueError(
                f"{given[0]} cannot go with a basket, which is not priced off the skew"
            )
    if shown in ("names", "simulation") and Interpolation.EXPECTED_LOSS in (
        deal.interpolation or ()
    ):
        raise ValueError(f"--show {shown} always interpolates linearly")
