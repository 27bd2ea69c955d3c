// Drawing with Plotly, in the one theme. Colours come from the CSS variables in base.css.
(function (cdo) {
  const CONFIG = { displayModeBar: false, showSendToCloud: false, showTips: false, scrollZoom: false };
  const AT_ONCE = { frame: { duration: 0, redraw: false }, transition: { duration: 0 } };
  const SCENE_ROOM = { aspect: 1.15, labels: 0 };
  const queue = new Map();
  const busy = new Set();
  const frames = new WeakMap();
  let palette = {};
  cdo.theme.subscribe(() => (palette = {}));

  function coloured(object) {
    const look = (name) => (palette[name] ??= getComputedStyle(document.documentElement).getPropertyValue(name).trim());
    return JSON.parse(JSON.stringify(object).replace(/"var\((--[\w-]+)\)"/g, (_, name) => JSON.stringify(look(name))));
  }

  function template(size) {
    const small = { size: size - 1, color: "var(--muted)" };
    const axis = {
      gridcolor: "var(--grid)",
      linecolor: "var(--rule)",
      zerolinecolor: "var(--rule)",
      tickfont: small,
      title: { font: { size, color: "var(--muted)" }, standoff: 8 },
    };
    const flat = { ...axis, zeroline: false, ticklabelstandoff: 3, automargin: true, exponentformat: "none", separatethousands: true };
    const deep = { ...axis, gridcolor: "var(--rule)", showbackground: false, showspikes: false, zeroline: false };
    const colorbar = { outlinewidth: 0, thickness: 10, tickfont: small, title: { side: "right", font: small } };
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
        hoverlabel: { bgcolor: "var(--panel)", bordercolor: "var(--rule)", font: { color: "var(--text)", size }, namelength: -1, align: "left" },
        annotationdefaults: { showarrow: false, font: { size: size - 1 } },
        xaxis: { ...flat, showline: true },
        yaxis: flat,
        scene: { xaxis: deep, yaxis: deep, zaxis: deep },
        coloraxis: { colorbar },
      },
    };
  }

  let webgl;
  function hasWebGL() {
    if (webgl === undefined) {
      const context = document.createElement("canvas").getContext("webgl");
      context?.getExtension("WEBGL_lose_context")?.loseContext();
      webgl = Boolean(context);
    }
    return webgl;
  }

  /** The figure, or its flat stand-in where the browser cannot draw in 3D. */
  cdo.drawable = (figure) => (figure?.fallback && !hasWebGL() ? figure.fallback : figure);

  const scenesOf = (layout) => Object.keys(layout ?? {}).filter((key) => /^scene\d*$/.test(key));

  /** `uirevision` loses a scene's first turn, so ask the scene itself where its camera is. */
  function keepCameras(element, layout) {
    if (element.layout?.uirevision !== layout.uirevision) return;
    for (const key of scenesOf(layout)) {
      const scene = element._fullLayout?.[key]?._scene;
      if (scene) layout[key].camera = scene.getCamera();
    }
  }

  /** Plotly fixes a scene's vertical field of view, so one that is too tall loses its side labels. */
  function fitScenes(layout, width, height, { aspect, labels } = SCENE_ROOM) {
    for (const scene of scenesOf(layout).map((key) => layout[key])) {
      const { x = [0, 1], y = [0, 1] } = scene.domain ?? {};
      const spare = Math.max(0, y[1] - y[0] - ((x[1] - x[0]) * width - labels) / aspect / height);
      scene.domain = { x, y: [y[0] + spare / 2, y[1] - spare / 2] };
    }
  }

  function prepare(element, figure) {
    const { clientWidth: width, clientHeight: height } = element;
    const size = Math.round(parseFloat(getComputedStyle(element).fontSize));
    const { data, layout } = coloured({ data: figure.data, layout: { ...figure.layout, template: template(size) } });
    if (width < 480 && figure.narrow) Object.assign(layout, coloured(figure.narrow));
    for (const side of "lrtb") if (layout.margin?.[side]) layout.margin[side] *= size / 12;
    // On a touch screen a drag over a chart must scroll the page.
    if (matchMedia("(pointer: coarse)").matches && !scenesOf(layout).length) layout.dragmode = false;
    fitScenes(layout, width, height, figure.sceneRoom);
    keepCameras(element, layout);
    return { data, layout: { ...layout, width, height }, config: CONFIG };
  }

  /** All but the points of a figure whose axes are fixed; null if its points could move them. */
  function frameOf({ data, layout }) {
    const fixed = (trace, letter) => layout[`${letter}axis${(trace[`${letter}axis`] ?? "").slice(1)}`]?.range;
    if (!data.every((trace) => trace.type === "scatter" && fixed(trace, "x") && fixed(trace, "y"))) return null;
    return JSON.stringify([layout, data.map(({ x, y, ...rest }) => rest)]);
  }

  /** Axes and labels are most of a redraw's cost, so where only points have moved, move just them. */
  function render(element, figure) {
    const frame = frameOf(figure);
    const unchanged = frame && frame === frames.get(element);
    frames.set(element, frame);
    if (!unchanged) return Plotly.react(element, figure);
    return Plotly.animate(element, { data: figure.data.map(({ x, y }) => ({ x, y })) }, AT_ONCE);
  }

  function flush() {
    const ready = [...queue].filter(([element]) => !busy.has(element));
    ready.forEach(([element]) => queue.delete(element));
    const visible = ready.filter(([element]) => element.clientWidth);
    // Measure every chart before changing any, so that the page is laid out once.
    const prepared = visible.map(([element, { figure, done }]) => [element, prepare(element, figure), done]);
    if (queue.size) requestAnimationFrame(flush);
    for (const [element, figure, done] of prepared) {
      busy.add(element);
      new Promise((resolve) => resolve(render(element, figure))).then(done).finally(() => busy.delete(element));
    }
  }

  /** Draws on the next frame, so that the next request leaves first and only the newest is drawn. */
  cdo.draw = function (element, figure, done) {
    if (!queue.size) requestAnimationFrame(flush);
    queue.set(element, { figure, done });
  };

  cdo.erase = function (element) {
    queue.delete(element);
    busy.delete(element);
    Plotly.purge(element);
  };

  cdo.drawing = () => queue.size + busy.size > 0;

  /** The chart as a PNG's data address, with the title and legend that the page draws around it. */
  cdo.picture = function (element, figure, title) {
    const { data, layout } = prepare(element, figure);
    const named = new Set();
    for (const trace of data) {
      trace.showlegend = trace.showlegend !== false && Boolean(trace.name) && !named.has(trace.name);
      if (trace.showlegend) named.add(trace.name);
    }
    const margin = { ...layout.template.layout.margin, ...layout.margin };
    Object.assign(layout, {
      title: { text: title.replaceAll("<", "&lt;"), x: 0.02, y: 0.98, yanchor: "top" },
      showlegend: true,
      margin: { ...margin, t: margin.t + 44 },
    });
    return Plotly.toImage({ data, layout }, { format: "png", width: 1100, height: 620, scale: 2 });
  };
})(window.cdodash);
