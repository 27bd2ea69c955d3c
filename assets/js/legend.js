// Samples of a series' line or marker, and the legend under a chart.
(function (cdo) {
  const h = React.createElement;
  const { plain } = cdo.files;

  const DASHES = { solid: "", dot: "2 3", dash: "7 4", dashdot: "8 3 2 3", longdash: "11 4" };

  function markOf({ symbol, color, line }) {
    if (symbol.startsWith("x"))
      return h("path", { d: "M7 2l8 8M15 2l-8 8", style: { stroke: line?.color ?? color } });
    if (symbol === "square")
      return h("rect", { x: 5, width: 12, height: 12, style: { fill: color } });
    const style = symbol.endsWith("open") ? { stroke: color, fill: "none" } : { fill: color };
    return h("circle", { cx: 11, cy: 6, r: 4, style });
  }

  const strokeOf = ({ color, dash = "solid" }) =>
    h("path", { d: "M0 6H22", style: { stroke: color, strokeDasharray: DASHES[dash] ?? dash } });

  /** A sample of a series: its line, or else its marker. */
  cdo.swatch = ({ line, marker }) =>
    h(
      "svg",
      { className: "swatch", viewBox: "0 0 22 12", "aria-hidden": true },
      line ? strokeOf(line) : markOf(marker),
    );

  cdo.Keyed = ({ line, text }) => h("span", { className: "keyed" }, cdo.swatch({ line }), text);

  function legendOf(figure) {
    if (!figure || figure.layout.showlegend !== undefined) return [];
    const entries = new Map();
    figure.data.forEach((trace, i) => {
      const listed =
        trace.name && trace.showlegend !== false && /^(scatter|bar|$)/.test(trace.type ?? "");
      if (!listed || entries.has(trace.name)) return;
      const color = `var(--series-${i % 8})`;
      const lined = trace.type !== "bar" && (trace.mode ?? "lines").includes("lines");
      const marker = {
        ...trace.marker,
        color: typeof trace.marker?.color === "string" ? trace.marker.color : color,
      };
      if (typeof marker.symbol !== "string") marker.symbol = "circle";
      if (trace.type === "bar") marker.symbol = "square";
      entries.set(trace.name, lined ? { line: { color, ...trace.line } } : { marker });
    });
    return [...entries];
  }

  const keyed = (tag, [name, style]) =>
    h(
      tag,
      { key: name, className: "keyed" },
      cdo.swatch(style),
      /[<&]/.test(name) ? plain(name) : name,
    );

  /** The legend. Series that `readout` gives figures for head the columns of a small table. */
  cdo.Legend = function ({ figure }) {
    const entries = legendOf(figure);
    const rows = figure?.readout ?? [];
    const tabled = entries.filter(([name]) => rows.some(([, cells]) => name in cells));
    const listed = entries.filter((entry) => !tabled.includes(entry));
    const list =
      listed.length > 0 &&
      h(
        "ul",
        { className: "legend" },
        listed.map((entry) => keyed("li", entry)),
      );
    if (!tabled.length) return list;
    const heading = h(
      "tr",
      null,
      h("td", null, list),
      tabled.map((entry) => h("th", { key: entry[0] }, keyed("span", entry))),
    );
    const row = ([label, cells]) =>
      h(
        "tr",
        { key: label },
        h("th", { scope: "row" }, label),
        tabled.map(([name]) => h("td", { key: name }, cells[name])),
      );
    return h("table", { className: "readout" }, h("tbody", null, heading, rows.map(row)));
  };
})(window.cdodash);
