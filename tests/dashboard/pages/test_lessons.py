"""Each bundled lesson's claims, worked out again from the library, and its form."""

import math
import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

import cdodash as cdo
from cdodash import resources
from cdodash.dashboard.pages.learn.charts import CHARTS
from cdodash.dashboard.pages.learn.glossary import glossary
from cdodash.dashboard.pages.learn.lesson import course
from cdodash.dashboard.pages.registry import pages
from cdodash.dashboard.state import codec
from cdodash.risk.attribution import pnl_attribution
from cdodash.storage import catalog, store
from tests.browser.driving import ROOT
from tests.dashboard.live_callbacks import error_in
from tests.risk.standard_markets import standard_market

NUMBERED = [path.stem.split("-", 1) for path in resources.LESSONS.glob("[0-9]*.md")]
SLUGS = [slug for _, slug in sorted(NUMBERED, key=lambda pair: int(pair[0]))]
GAUSSIAN = cdo.Gaussian()


def opened(slug):
    """The lesson's starting settings, its market, and all of its words."""
    lesson = course()[slug].filled()
    parts = [lesson.title, lesson.body, lesson.question, lesson.answer, *lesson.stops.values()]
    text = "\n".join(parts).replace("\N{WORD JOINER}", "").replace("\N{NO-BREAK SPACE}", " ")
    return lesson.start, lesson.start.chosen_market(), text.replace("**", "")


def spread(market, attach, detach, rho, lgd=None):
    tranche = cdo.Tranche(attach, detach, 5)
    return 1e4 * cdo.price(tranche, market.pool(lgd), GAUSSIAN, rho, market.rate).fair_spread


def skew(market, model=GAUSSIAN, lgd=None):
    return 100 * cdo.base_correlation(market, model, lgd).correlations


def drawn(slug, **changes):
    lesson = course()[slug]
    return lesson.chart.draw(replace(lesson.start, **changes))


def series(view, name):
    return [trace for trace in view.figure["data"] if trace["name"] == name]


def test_correlation_moves_risk_from_equity_to_senior():
    _, market, text = opened("tranches")
    rhos = np.linspace(0.2, 0.8, 7)
    equity = [spread(market, 0, 0.03, rho) for rho in rhos]
    senior = [spread(market, 0.22, 1, rho) for rho in rhos]
    assert (np.diff(equity) < 0).all() and (np.diff(senior) > 0).all()
    assert "from 20% to 80%" in text
    assert f"falls from {equity[0]:,.0f} bp to {equity[-1]:,.0f} bp" in text
    assert f"climbs from {senior[0]:.1f} bp to {senior[-1]:.1f} bp" in text
    low, high = (cdo.loss_distribution(market.pool(), GAUSSIAN, rho, 5) for rho in (0.2, 0.8))
    assert high.no_default > low.no_default and high.all_default > low.all_default
    assert high.mean == pytest.approx(low.mean, rel=1e-9)
    assert f"stays at {0.6 * -math.expm1(-5 * market.hazard):.2%}" in text


def test_no_single_gaussian_correlation_prices_every_tranche():
    _, market, text = opened("smile")
    (equity,), mezzanine, *between, (senior,) = cdo.compound_correlation(market, GAUSSIAN)
    assert all(roots[0] < min(equity, senior) for roots in (mezzanine, *between))
    assert f"equity needs {equity:.1%} and 12-22% needs {senior:.1%}" in text
    quoted, modelled = 1e4 * market.quotes[1].running, spread(market, 0.03, 0.06, equity)
    assert modelled > 1.5 * quoted
    assert f"3-6% at {modelled:.1f} bp. The market quotes {quoted:.1f} bp" in text
    low, high = mezzanine
    assert f"Two: {low:.1%} or {high:.1%}" in text
    above = [spread(market, 0.03, 0.06, rho) > quoted for rho in (low / 2, 0.4, (1 + high) / 2)]
    assert above == [False, True, False]


def test_the_second_root_is_drawn_only_once_it_is_asked_for():
    def marks(**changes):
        return [
            t for t in drawn("smile", **changes).figure["data"] if "open" in str(t.get("marker"))
        ]

    assert not marks()
    assert marks(answer=True) == marks(tranche="2") != []


def test_base_correlation_is_solved_from_the_bottom_up():
    _, market, text = opened("bootstrap")
    curve = skew(market)
    assert (np.diff(curve) > 0).all()
    assert skew(replace(market, quotes=market.quotes[:2])) == pytest.approx(curve[:2], abs=1e-6)
    assert f"gives {curve[0]:.1f}%" in text and f"{curve[1]:.1f}% for 0-6%" in text
    assert f"0-22%, at {curve[-1]:.1f}%" in text
    equity, *rest = market.quotes
    bumped = skew(replace(market, quotes=[replace(equity, upfront=equity.upfront + 0.05), *rest]))
    assert (bumped < curve - 1).all()
    assert f"first falls to {bumped[0]:.1f}% and the last to {bumped[-1]:.1f}%" in text


@pytest.mark.parametrize("step", range(1, 6))
def test_each_step_of_the_bootstrap_falls_through_zero_at_its_base_correlation(step):
    curve = skew(opened("bootstrap")[1])
    miss, so_far = series(drawn("bootstrap", tranche=str(step)), "Gaussian")
    # It is level near zero correlation, where no loss reaches the top strike.
    assert (np.diff(miss["y"]) <= 0).all() and miss["y"][0] > 0 > miss["y"][-1]
    crossing = np.interp(0, miss["y"][::-1], miss["x"][::-1])
    assert crossing == pytest.approx(curve[step - 1], abs=0.2)  # The line has 25 points.
    assert so_far["y"] == pytest.approx(curve[:step], abs=1e-3)


def test_heavy_tails_flatten_the_skew():
    _, market, text = opened("tails")
    models = (GAUSSIAN, cdo.ShiftedGamma(1), cdo.NIG(1, 0), cdo.ShiftedGamma(20))
    curves = [skew(market, model) for model in models]
    gaussian, gamma, nig, nearly_normal = map(np.ptp, curves)
    assert max(gamma, nig) < gaussian / 2 < nearly_normal < gaussian
    assert f"from {gaussian:.1f} points to {gamma:.1f} points in gamma and {nig:.1f}" in text
    assert f"Steeper: {nearly_normal:.1f} points" in text
    crash = []
    for model, curve in zip(models[:3], curves, strict=False):
        losses = cdo.loss_distribution(market.pool(), model, curve[0] / 100, 5)
        crash.append(losses.probabilities[losses.levels > 0.5].sum())
    assert min(crash[1:]) > 10 * crash[0]
    assert f"a {crash[0]:.1%} chance in the Gaussian model and {crash[1]:.1%} in gamma" in text


def test_the_gamma_formula_is_the_model_s_common_factor():
    a, rho, w = 2.0, 0.6, np.array([-3.0, -1.0, 0.5])
    jumps = stats.gamma(a * rho, scale=1 / math.sqrt(a))
    drift, common = rho * math.sqrt(a), cdo.ShiftedGamma(a).factors(rho).common
    assert jumps.stats() == pytest.approx((drift, rho))
    # The core leaves the drift out, since it cancels against the threshold's.
    assert common.cdf(w - drift) == pytest.approx(jumps.sf(drift - w), rel=1e-6)


def test_random_lgd_matters_when_the_economy_drives_it():
    start, market, text = opened("random-lgd")
    laws = (None, cdo.BetaLGD(0.6, 0.2), cdo.FactorBetaLGD(0.6, 0.2))
    fixed, independent, driven = (spread(market, 0.12, 0.22, start.rho, law) for law in laws)
    assert fixed < independent < 1.02 * fixed and driven > 2 * fixed
    assert f"from {fixed:.1f} bp to {independent:.1f} bp" in text
    assert f"pays {driven:.1f} bp" in text
    means = [cdo.loss_distribution(market.pool(law), GAUSSIAN, start.rho, 5).mean for law in laws]
    assert means[1] == pytest.approx(means[0], rel=1e-9) and means[2] > 1.2 * means[0]
    assert f"rises from {means[0]:.2%} to {means[2]:.2%}" in text


def test_when_no_correlation_is_high_enough_markdown_recovery_finds_one():
    _, quoted, text = opened("markdown")
    market = replace(quoted, index_spread=0.018)
    assert "from 93 bp to 180 bp" in text and np.isfinite(skew(quoted)).all()
    assert "above 100%" in cdo.base_correlation(market, GAUSSIAN).notes[-1]
    mended = skew(market, lgd=cdo.MarkdownLGD(0))[-1]
    assert mended == pytest.approx(95.59, abs=0.05) and f"returns, at {mended:.1f}%" in text
    assert np.isnan(skew(market, lgd=cdo.MarkdownLGD(0.4))[-1])
    fixed, marked = (
        cdo.loss_distribution(market.pool(law), GAUSSIAN, 0.9999, 5)
        for law in (None, cdo.MarkdownLGD(0))
    )
    assert fixed.levels.max() == pytest.approx(0.6) and "loss at 60%" in text
    assert marked.mean == pytest.approx(fixed.mean, rel=1e-6)
    above = [np.maximum(each.levels - 0.22, 0) @ each.probabilities for each in (fixed, marked)]
    assert above[1] > above[0]
    view = drawn("markdown")
    assert min(series(view, "Fixed recovery")[-1]["y"]) > 0
    assert min(series(view, "Markdown recovery")[-1]["y"]) < 0


def test_the_crisis_lifted_the_skew_but_never_flattened_it():
    text = opened("crisis")[2]
    markets = {str(market.date): market for market in catalog.markets("crisis.itraxx-5y")}
    curves = {date: skew(market) for date, market in markets.items()}
    index = {date: 1e4 * market.index_spread for date, market in markets.items()}
    calm, shock, rescue, eased, last = course()["crisis"].stops
    equity, heights = [curve[0] for curve in curves.values()], [*map(np.ptp, curves.values())]
    assert f"from {equity[0]:.0f}% to {max(equity):.0f}%" in text and max(equity) > 2 * equity[0]
    assert f"{min(heights):.0f} to {max(heights):.0f} points" in text and min(heights) > 30
    origins = [market.origin for market in markets.values()]
    assert f"Of the {len(origins)} dates, {origins.count('quoted')} are quoted" in text
    assert set(origins) == {"quoted", "rebuilt"}
    assert max(index, key=index.get) == last == max(index) and f"falls to {equity[-1]:.0f}%" in text

    before = {later: earlier for earlier, later in pairwise(markets)}
    assert f"pays {index[calm]:.0f} bp" in text
    assert index[shock] > 2 * max(index[calm], index[before[shock]])
    assert (curves[shock] > curves[before[shock]]).all()
    assert f"top strike needs {curves[rescue][-1]:.0f}%" in text
    assert index[eased] < index[rescue] and max(equity) == curves[eased][0]
    assert curves[eased][-1] == max(curve[-1] for curve in curves.values())
    assert before[last] == eased and (curves[last] < curves[eased]).all()
    assert round((markets[last].date - markets[eased].date).days / 30.4) == 6


def test_more_names_remove_luck_but_not_the_economy():
    text, normal = opened("large-pool")[2], stats.norm
    basel = 0.45 * normal.cdf((normal.ppf(0.01) + 0.2**0.5 * normal.ppf(0.999)) / 0.8**0.5)
    assert f"{basel:.3%}" == "6.549%" and "99.9% loss of 6.549%" in text

    def worst(names, rho=0.2):
        pool = cdo.Pool(-math.log(0.99), 0.55, names)
        return cdo.loss_distribution(pool, GAUSSIAN, rho, 1).value_at_risk(0.999)

    few, index, many = map(worst, (10, 125, 2000))
    assert few > index > many > basel and few - index > 0.8 * (few - basel)
    assert f"10 names it is {few:.1%}" in text and f"125 names, at {index:.1%}" in text
    assert f"Not close: {many:.1%}" in text and "expected loss is 0.45%" in text
    assert worst(None, 0) == pytest.approx(0.0045)


def test_a_hedged_equity_tranche_can_still_lose_money():
    start, first, text = opened("hedging")
    markets = {str(market.date): market for market in catalog.markets("papers.itraxx-5y")}
    near, far = markets[start.date], markets["2008-05-30"]
    assert first.origin == near.origin == far.origin == "quoted"
    assert f"from {skew(first)[0]:.0f}% to {skew(near)[0]:.0f}%" in text
    assert f"from {1e4 * first.index_spread:.0f} bp to {1e4 * far.index_spread:.0f} bp" in text

    def total(later, hedged=True):
        curves = [cdo.base_correlation(market, GAUSSIAN) for market in (first, later)]
        result = pnl_attribution(*curves)
        return (result.hedged if hedged else result.alone)[0]

    _, _, spread, correlation, _ = total(near)
    assert abs(spread) < 0.05 * abs(total(near, hedged=False)[2]) and correlation < -0.1
    assert f"returns −{-total(near).sum():.1%}" in text
    # From the quotes alone: the upfront rose, and a month's coupon is far too little to cover it.
    from_quotes = first.quotes[0].upfront - near.quotes[0].upfront + 0.05 * 25 / 365
    assert total(near, hedged=False).sum() == pytest.approx(from_quotes, abs=0.003)
    assert total(far)[2] > 0 > total(far)[3]
    assert f"earns +{total(far)[2]:.1%}" in text


@pytest.mark.parametrize(
    "slug", ["tranches", "smile", "bootstrap", "tails", "random-lgd", "markdown"]
)
def test_a_lesson_runs_on_a_seasoned_standard_market_whose_equity_is_gone(slug):
    market = standard_market("2025-01-06", defaults=[0.1] * 5)
    key = store.save_markets("Mine", [market]).id
    lesson = course()[slug]
    state = replace(lesson.start, market=catalog.market_entries(key)[0].id, tranche="1")
    view, numbers = lesson.chart.draw(state), lesson.chart.numbers(state)
    assert "standard contract" in " ".join(view.figure["notes"]) and "5 defaults" in str(view)
    assert "0-3%" not in numbers.values()
    if slug == "bootstrap":
        miss = series(view, "Gaussian")[0]
        crossing = np.interp(0, miss["y"][::-1], miss["x"][::-1])
        assert crossing == pytest.approx(skew(market)[0], abs=0.2)
    if slug == "tranches":
        survivors = cdo.Tranche(0, (0.06 - 0.036) / 0.96, market.schedule)
        value = cdo.price(survivors, market.pool(), GAUSSIAN, state.rho, market.rate)
        assert numbers["equity_low"] == f"{1e4 * value.fair_spread:,.0f} bp"


def test_each_lesson_has_a_chart_of_its_own():
    assert list(course()) == SLUGS == list(CHARTS) and len(SLUGS) >= 9


@pytest.mark.parametrize("slug", SLUGS)
def test_a_lesson_is_short_with_one_formula_a_question_and_no_typed_result(slug):
    lesson, text = course()[slug], opened(slug)[2]
    assert len(text.split()) < 200
    assert lesson.body.count("$$") == 2 and "{{" not in text
    assert lesson.question.endswith("?") and lesson.answer
    assert 1 <= len(lesson.chart.controls) <= 2
    written = " ".join([lesson.body, lesson.question, lesson.answer, *lesson.stops.values()])
    assert set(re.findall(r"\d[\d.,]*\S*", re.sub(r"\$+[^$]+\$+", "", written))) <= {
        "100%",
        "99.9%",
    }


@pytest.mark.parametrize("slug", SLUGS)
def test_a_lesson_links_to_settings_that_another_page_accepts(ask, slug):
    link = ask("learn", "chart", {"lesson": slug})["learn-link"]["href"]
    path, _, query = link.partition("#")[0].partition("?")
    target = pages()[path[1:] or "explore"]
    settings, notices = codec.from_query(target.table, query)
    assert notices == [] and settings != target.table()


@pytest.mark.parametrize("slug", SLUGS)
def test_every_control_moves_the_chart_at_both_of_its_ends(ask, slug):
    lesson, fields = course()[slug], codec.fields_of(pages()["learn"].table)
    for name in lesson.chart.controls:
        listed = [option.value for option in lesson.options().get(name, [])]
        first, *_, last = listed or fields[name].describe().get("range", [False, True])
        answers = [ask("learn", "chart", {"lesson": slug, name: end}) for end in (first, last)]
        assert [error_in(answer) for answer in answers] == [None, None]
        assert answers[0]["learn-chart"] != answers[1]["learn-chart"]


def terms_linked_from(paths, pattern):
    return {term for path in paths for term in re.findall(pattern, path.read_text("utf-8"))}


def test_every_help_link_in_the_app_has_its_term_in_the_glossary(client):
    terms, problems = glossary()
    sources = [*(ROOT / "cdodash").rglob("*.py"), *(ROOT / "assets").rglob("*.js")]
    linked = terms_linked_from(sources, r'(?:\bterm(?:=|: )"|learn#)([\w-]+)')
    linked |= terms_linked_from((ROOT / "docs").glob("*.md"), r"learn#(?!glossary)([\w-]+)")
    linked |= terms_linked_from(resources.LESSONS.glob("*.md"), r"\]\(#([\w-]+)\)")
    for page in pages().values():
        request = {"output": "page.children", "outputs": {"id": "page", "property": "children"}}
        request["inputs"] = [{"id": "address", "property": "data", "value": page.path}]
        layout = client.post("/_dash-update-component", json=request).text
        in_layout = re.findall(r'"term": ?"([\w-]+)"', layout)
        assert in_layout
        linked |= set(in_layout)
    assert problems == [] and all(term.text for term in terms)
    assert linked - {term.anchor for term in terms} == set()


def test_the_markdown_lesson_opens_its_own_what_if_in_explore():
    view = drawn("markdown", index=0.02)
    explore = pages()["explore"].table(**view.link.values)
    curve = skew(explore.quoted_market(), lgd=explore.chosen_lgd())
    assert series(view, "Markdown recovery")[0]["y"] == pytest.approx(curve, abs=1e-3)
