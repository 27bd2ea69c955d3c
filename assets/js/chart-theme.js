// The one chart theme. Its colours are the CSS variables in base.css.
(function (cdo) {
  let palette = {};
  cdo.theme.subscribe(() => (palette = {}));

  cdo.coloured = function (object) {
    const look = (name) =>
      (palette[name] ??= getComputedStyle(document.documentElement).getPropertyValue(name).trim());
    return JSON.parse(
      JSON.stringify(object).replace(/"var\((--[\w-]+)\)"/g, (_, name) =>
        JSON.stringify(look(name)),
      ),
    );
  };

  cdo.template = function (size) {
    const small = { size: size - 1, color: "var(--muted)" };
    const axis = {
      gridcolor: "var(--grid)",
      linecolor: "var(--rule)",
      zerolinecolor: "var(--rule)",
      tickfont: small,
      title: { font: { size, color: "var(--muted)" }, standoff: 8 },
    };
    const flat = {
      ...axis,
      zeroline: false,
      ticklabelstandoff: 3,
      automargin: true,
      exponentformat: "none",
      separatethousands: true,
    };
    const deep = {
      ...axis,
      // A scene's titles stay put as the text grows, so larger labels would run into them.
      tickfont: { ...small, size: Math.min(small.size, 12) },
      gridcolor: "var(--rule)",
      showbackground: false,
      showspikes: false,
      zeroline: false,
    };
    const colorbar = {
      outlinewidth: 0,
      thickness: 10,
      tickfont: small,
      title: { side: "right", font: small },
    };
    return {
      data: { heatmap: [{ colorbar }], surface: [{ colorbar }], contour: [{ colorbar }] },
      layout: {
        font: { family: "var(--font)", size, color: "var(--text)" },
        paper_bgcolor: "var(--panel)",
        plot_bgcolor: "var(--panel)",
        colorway: Array.from({ length: 8 }, (_, i) => `var(--series-${i})`),
        margin: { l: 52, r: 12, t: 10, b: 40 },
        showlegend: false,
        hovermode: "closest",
        hoverlabel: {
          bgcolor: "var(--panel)",
          bordercolor: "var(--rule)",
          font: { color: "var(--text)", size },
          namelength: -1,
          align: "left",
        },
        annotationdefaults: { showarrow: false, font: { size: size - 1 } },
        xaxis: { ...flat, showline: true },
        yaxis: flat,
        scene: { xaxis: deep, yaxis: deep, zaxis: deep },
        coloraxis: { colorbar },
      },
    };
  };
})(window.cdodash);
