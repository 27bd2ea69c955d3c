import ast
import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import cdodash as cdo
from cdodash.models.catalog import MODELS

NOTEBOOK = Path(__file__).parents[2] / "examples" / "quotes-to-surface.ipynb"
HISTORY = cdo.bundled_markets("papers.itraxx-5y")
MARKET = HISTORY[-2]
GAUSSIAN, GAMMA = cdo.Gaussian(), cdo.ShiftedGamma(1)
POOL = cdo.Pool(0.015)


def plot(*results, **options):
    figure = cdo.plot(*results, **options)
    assert "var(--" not in figure.to_json()
    return figure


def legend(figure):
    return [trace.name for trace in figure.data if trace.showlegend]


def caption(figure):
    return figure.layout.annotations[-1].text.replace("<br>", " ")


def curve(market=MARKET, model=GAUSSIAN, **options):
    return cdo.base_correlation(market, model, **options)


def test_skews_are_in_percent_in_their_models_colours_and_say_their_contract():
    figure = plot(curve(), curve(model=GAMMA))
    assert figure.data[0].x == (3, 6, 9, 12, 22)
    assert figure.data[0].y == pytest.approx([47.437, 59.296, 65.956, 71.490, 85.947], abs=0.01)
    colours = [MODELS[key].style.colour for key in ("gaussian", "gamma")]
    assert [trace.line.color for trace in figure.data] == colours
    assert MARKET.label in figure.layout.title.text and "textbook contract" in caption(figure)


def test_curves_of_one_model_are_told_apart_by_what_differs():
    figure = plot(curve(), [curve(HISTORY[-1])])
    assert legend(figure) == ["Gaussian, 2008-07-31", "Gaussian, 2009-01-30"]
    assert figure.data[0].line.color != figure.data[1].line.color
    assert "markdown LGD" in legend(plot(curve(), curve(lgd=cdo.MarkdownLGD())))[1]
    assert legend(plot(curve(), curve())) == ["Gaussian 1", "Gaussian 2"]
    assert legend(plot({"<b>ours": curve()})) == ["&lt;b&gt;ours"]


def test_a_gap_is_marked_and_explained():
    figure = plot(curve(replace(MARKET, index_spread=0.018)))
    assert figure.data[0].y[-1] is None
    assert "No solution" in legend(figure) and "No correlation fits" in caption(figure)


def test_a_history_is_a_surface_for_each_model_and_says_what_it_leaves_out():
    markets = [*HISTORY[-4:-1], *cdo.bundled_markets("papers.cdx-7y")]
    results = cdo.calibrate_history(markets, [GAUSSIAN, GAMMA])
    figure = plot(results)
    gaussian, gamma = (trace for trace in figure.data if trace.type == "surface")
    assert (gaussian.y[-1], gamma.name) == ("2008-07-31", "Gamma")
    assert gaussian.z[-1][0] == pytest.approx(47.437, abs=0.01)
    assert figure.layout.scene.domain.x == figure.layout.scene2.domain.x == (0, 1)
    assert "left out: 1" in caption(figure)
    assert plot(results, show="heatmap").data[0].type == "heatmap"
    assert len(legend(plot(results, show="skew"))) >= len(results)


def test_one_dates_tenors_make_a_surface_by_maturity():
    tenors = [m for m in cdo.bundled_markets() if m.index == "CDX.NA.IG" and m.date.year == 2007]
    figure = plot(map(curve, tenors), show="surface")
    assert [float(tenor) for tenor in figure.data[0].y] == [5, 7, 10]


def test_distributions_say_what_they_are_of():
    losses = [cdo.loss_distribution(POOL, model, 0.3, 5) for model in (GAUSSIAN, GAMMA)]
    assert legend(plot(losses)) == ["Gaussian", "Gamma"]
    beyond_zero = plot(losses, show="tail").data[0].y[0]
    assert beyond_zero == pytest.approx(100 * (1 - losses[0].no_default), rel=1e-5)
    recoveries = plot(cdo.recovery_distribution(POOL, GAUSSIAN, 0.3, 5))
    assert "recovery by 5Y" in recoveries.layout.xaxis.title.text


def test_survival_starts_whole_and_has_a_chart_for_each_tranche():
    values = cdo.price_tranches([cdo.Tranche(0, 0.03), cdo.Tranche(0.03, 0.06)], POOL, GAMMA, 0.3)
    equity, mezzanine = plot(values).data
    assert (equity.y[0], equity.x[-1], mezzanine.yaxis) == (100, 5, "y2")
    assert equity.y[-1] == pytest.approx(100 * values[0].survival[-1], rel=1e-5)


def test_fits_on_one_date_and_through_time():
    fits = [cdo.fit(market, cdo.Gaussian, objective="equity") for market in HISTORY[-3:-1]]
    assert plot(fits[1]).data[0].y == pytest.approx(100 * fits[1].errors, rel=1e-5, abs=1e-9)
    assert plot(fits).data[0].y == pytest.approx([100 * each.rho for each in fits], rel=1e-5)
    rms = [100 * each.rms_error for each in fits]
    assert plot(fits, show="errors").data[0].y == pytest.approx(rms, rel=1e-5)
    assert max(plot(fits[1], show="factor").data[0].y) == pytest.approx(0.3989, abs=1e-3)


def test_other_results():
    roots = cdo.compound_correlation(MARKET, GAUSSIAN)
    assert plot(roots).data[0].y[0] == pytest.approx(47.437, abs=0.01)
    assert "Hazard rate" in plot(cdo.implied_copula(MARKET)).layout.xaxis.title.text
    simulated = cdo.simulate(cdo.Tranche(0, 0.03), POOL, GAUSSIAN, 0.3, paths=2000, seed=1)
    assert plot(simulated).data[0].y[-1] == pytest.approx(1e4 * simulated.fair_spread, rel=1e-5)
    assert plot(cdo.HazardCurve([1, 5], [0.01, 0.02])).data[0].y == (1, 2, 2)
    assert plot(cdo.DiscountCurve([1, 5], [0.01, 0.02])).data[0].y[-1] == pytest.approx(2)


def test_a_backtest_is_drawn_a_tranche_at_a_time():
    result = cdo.backtest(HISTORY[4:10])
    quoted = [1e4 * market.quotes[1].running for market in result.later]
    [dots] = [trace for trace in plot(result, show="3-6%").data if trace.mode == "markers"]
    assert dots.y == pytest.approx(quoted)
    assert "0-3%" in plot(result).layout.title.text


@pytest.mark.parametrize("show", [None, "principal", "balances", "cushions", "diversions"])
def test_a_cash_cdos_flows(show):
    flows = cdo.read_deal("example-clo").run(rate=0.04, cadr=0.08)
    figure = plot(flows, show=show)
    assert figure.data and figure.layout.yaxis.title.text


def test_a_rate_tree():
    tree = cdo.short_rate_tree([0.97, 0.94, 0.9], [0.2] * 3)
    assert plot(tree).data[-1].y[0] == pytest.approx(-100 * np.log(0.97), rel=1e-5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cdo.plot([]), "at least one"),
        (lambda: cdo.plot("curve"), "no chart for a str"),
        (lambda: cdo.plot(np.ones(3)), "no chart for a float64"),
        (lambda: cdo.plot(curve(), cdo.HazardCurve([1], [0.01])), "one kind of result"),
        (lambda: cdo.plot(curve(), show="tail"), "show must be None or 'skew'"),
        (lambda: cdo.bundled_markets("botha"), "name must be 'quoted'"),
    ],
)
def test_bad_requests_say_why(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_results_show_as_tables_in_which_text_stays_text():
    [result] = cdo.calibrate_history([replace(MARKET, index="<script>")], [GAUSSIAN])
    page = result._repr_html_()
    assert "<table" in page and "47.43" in page and "textbook contract" in page
    assert "<script>" not in page and "<td>None" not in page


def test_the_example_notebook_runs_without_dash_and_writes_nothing(tmp_path, home):
    cells = json.loads(NOTEBOOK.read_text("utf-8"))["cells"]
    lines = ["import sys"]
    for cell in (each for each in cells if each["cell_type"] == "code"):
        *steps, last = ast.parse("".join(cell["source"])).body
        lines += [*map(ast.unparse, steps), f"shown = {ast.unparse(last)}", "shown._repr_html_()"]
    lines += [
        "assert shown.data[0].type == 'surface'",
        "assert not {'dash', 'flask'} & {*sys.modules}",
    ]
    command = [sys.executable, "-W", "error", "-c", "\n".join(lines)]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert list(tmp_path.iterdir()) == []
