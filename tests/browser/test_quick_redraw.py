"""What a drag paints without Plotly is what Plotly paints once the drag rests."""

import pytest

# Heights along each line, each marker's place, and the labels up each axis.
PICTURE = """() => {
  const parts = (selector) => [...document.querySelectorAll(
    ["loss", "skew", "survival"].map((id) => `#explore-${id} ${selector}`).join())];
  const box = (part) => ["x", "y", "right", "bottom"]
    .map((side) => part.getBoundingClientRect()[side]);
  const lines = parts(".trace:has(.js-line)").filter((trace) => !trace.closest("#explore-loss"));
  return {
    places: [...lines.map((trace) => trace.querySelector(".js-line")), ...parts(".point")]
      .flatMap(box),
    labels: parts(".yaxislayer-above text").map((label) => [box(label)[1] | 0, label.textContent])
      .map(String).sort(),
  };
}"""
WATCH = f"""() => {{
  const quickly = cdodash.quickRedraw;
  window.quick = [];
  cdodash.quickRedraw = (element, ...rest) => {{
    const moved = quickly(element, ...rest);
    quick.push([element.closest(".chart").id, moved]);
    return moved;
  }};
  const fully = cdodash.rememberDrawn;
  cdodash.rememberDrawn = (...drawn) => {{
    window.beforePlotly ??= ({PICTURE})();
    fully(...drawn);
  }};
}}"""


def test_lines_markers_and_labels_are_where_plotly_then_puts_them(tab):
    start = tab.open("/?rho=40&models=gaussian").page.evaluate(PICTURE)
    tab.page.evaluate(WATCH)
    tab.set("rho", 15)
    quick, drawn = tab.page.evaluate("beforePlotly"), tab.page.evaluate(PICTURE)
    assert ["explore-survival", True] in tab.page.evaluate("quick")
    assert all(moved for _, moved in tab.page.evaluate("quick"))
    assert quick["labels"] == drawn["labels"] != start["labels"]
    assert quick["places"] == pytest.approx(drawn["places"], abs=0.6)
    assert drawn["places"] != pytest.approx(start["places"], abs=5)
