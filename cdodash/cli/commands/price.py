"""`cdodash price`: any tranche off a quote file's skew, its risk, and baskets."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Annotated

import typer

from cdodash.calibration.market import Market
from cdodash.calibration.tenors import series_key
from cdodash.cli.groups import with_flag_groups
from cdodash.cli.model_flags import LgdFlags, ModelFlags
from cdodash.cli.output import Format, FormatFlag, emit, progress_bar, tell
from cdodash.cli.pool_flags import Lists, PoolFlags
from cdodash.cli.price_output import Result, flat, readable
from cdodash.cli.price_reports import REPORTS
from cdodash.cli.quote_flags import QuoteFile, QuoteFlags
from cdodash.cli.report_flags import ReportFlags
from cdodash.cli.trade_flags import Interpolation, Mapping, TradeFlags, given_flags
from cdodash.risk.position import Progress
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
    trade: TradeFlags,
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
    _refuse_unused(shown, trade, lists, details)
    every = quotes.read(file)
    markets = trade.chosen(every)
    pool = lists.read(lists.pool, markets[0].index_spread)
    # On a textbook market, this command's names keep the recovery of 40% that its help gives.
    lenders = markets if all(each.is_standard for each in markets) else ()
    constituents = lists.read(lists.constituents, markets[0].index_spread, lenders)
    request = _Request(shown, trade, models, losses, details, pool, constituents)
    tenors = defaultdict(list)
    for market in every:
        tenors[series_key(market)].append(market)
    trades = [each for m in markets for each in request.trades(m, tenors[series_key(m)])]
    with progress_bar("Pricing") as advance:
        results = [
            request.result(each, partial(_advance_within, advance, done, len(trades)))
            for done, each in enumerate(trades)
        ]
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
    flags: TradeFlags
    models: ModelFlags
    losses: LgdFlags
    details: ReportFlags
    pool: Lists | None
    constituents: Lists | None

    def result(self, trade: Trade, progress: Progress) -> Result:
        """One that cannot be priced gets a note, and loses none of the others."""
        report, about = REPORTS[self.shown], self._about(trade)
        progress(0, 1)
        try:
            trade = self._with_names(trade)
            return Result(
                about, trade.calibrated_market, report.rows(trade, self.details, progress)
            )
        except ValueError as error:
            blank: list[Value] = [None] * len(report.columns)
            return Result(about, trade.calibrated_market, [[*blank, str(error)]], failed=True)

    def trades(self, market: Market, tenors: Sequence[Market]) -> Iterator[Trade]:
        flags, tranches = self.flags, self.flags.tranches(market)
        usual = list(Interpolation) if self.shown == "thin" else [Interpolation.LINEAR]
        for model, tranche, mapping, interpolation in product(
            self.models.models(["gaussian"]),
            tranches if _has_strikes(self.shown, self.details) else tranches[:1],
            dict.fromkeys(flags.mapping or [Mapping.TLP]),
            dict.fromkeys(flags.interpolation or usual),
        ):
            terms = flags.terms(mapping, interpolation)
            yield Trade(market, model, tranche, lgd=self.losses.law(), tenors=tenors, **terms)

    def _with_names(self, trade: Trade) -> Trade:
        names, constituents = (
            each.on(trade.market.date) if each else None for each in (self.pool, self.constituents)
        )
        return replace(trade, names=names, constituents=constituents)

    def _about(self, trade: Trade) -> dict[str, Value]:
        market, tranche = trade.market, trade.tranche
        about: dict[str, Value] = {
            "date": market.date,
            "index": market.index,
            "tenor": market.tenor,
            "model": trade.model.key,
        }
        if self.shown in ("skew", "curves"):
            return about
        if self.shown not in ("thin", "baskets"):
            strikes = {"attach_pct": 100 * tranche.attach, "detach_pct": 100 * tranche.detach}
            about |= strikes if _has_strikes(self.shown, self.details) else dict.fromkeys(strikes)
        about |= {
            "maturity_years": _years_left(trade),
            "pool": self.pool.title if self.pool else None,
        }
        if self.shown != "baskets":
            about |= {
                "mapping": trade.mapping if self.pool else None,
                "interpolation": trade.interpolation,
            }
        if self.shown in _POSITIONS:
            about |= {"side": trade.side, "notional": trade.notional}
        return about


def _advance_within(advance: Progress, before: int, trades: int, done: int, total: int) -> None:
    """The bar counts hundredths of the whole job, so that one long trade moves it too."""
    advance(math.floor(100 * (before + done / total) / trades), 100)


def _years_left(trade: Trade) -> float | None:
    try:
        return trade.schedule.maturity
    except ValueError:  # It has expired, as its note will say.
        return None


def _has_strikes(shown: str, details: ReportFlags) -> bool:
    return shown in _POSITIONS or (shown == "simulation" and details.nth is None)


def _refuse_unused(shown: str, trade: TradeFlags, lists: PoolFlags, details: ReportFlags) -> None:
    """A flag that changed nothing would let a number pass for what it is not."""
    details.refuse_unused(shown)
    if trade.mapping and not lists.pool:
        raise ValueError("--mapping needs --pool: the index itself has no strikes to map")
    if trade.tranche and not _has_strikes(shown, details):
        with_nth = " and --nth" if shown == "simulation" else ""
        raise ValueError(f"--tranche cannot go with --show {shown}{with_nth}")
    if shown not in _POSITIONS and (given := given_flags(trade, "side", "notional", "running_bp")):
        raise ValueError(f"{given[0]} cannot go with --show {shown}, which has no position")
    if shown == "skew" and (lists.pool or trade.maturity or trade.interpolation):
        raise ValueError(
            "--show skew is the index's own, so takes no pool, maturity or interpolation"
        )
    if shown == "curves" and (given := given_flags(trade, "maturity", "mapping", "interpolation")):
        raise ValueError(f"{given[0]} cannot go with --show curves, which prices no tranche")
    if shown == "baskets" or details.nth is not None:
        given = given_flags(trade, "mapping", "interpolation") + given_flags(lists, "constituents")
        if given:
            raise ValueError(
                f"{given[0]} cannot go with a basket, which is not priced off the skew"
            )
    if shown in ("names", "simulation") and Interpolation.EXPECTED_LOSS in (
        trade.interpolation or ()
    ):
        raise ValueError(f"--show {shown} always interpolates linearly")
