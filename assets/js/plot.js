// Drawing with Plotly.
(function (cdo) {
  const CONFIG = {
    displayModeBar: false,
    showSendToCloud: false,
    showTips: false,
    scrollZoom: false,
  };
  const AT_ONCE = { frame: { duration: 0, redraw: false }, transition: { duration: 0 } };
  const REVEAL = { duration: 2200, easing: "ease-in-out" };
  const SCENE_PATIENCE_MS = 1000;
  const queue = new Map();
  const busy = new Set();
  const frames = new WeakMap();
  const { coloured, template } = cdo;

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

  /** Lines, dots and spacing grow with the text, so that an enlarged chart reads on a projector. */
  function magnify({ data, layout }, factor) {
    const grow = (object, ...keys) =>
      keys
        .filter((key) => typeof object?.[key] === "number")
        .forEach((key) => (object[key] *= factor));
    for (const { margin } of [layout, layout.template.layout]) grow(margin, "l", "r", "t", "b");
    layout.annotations?.forEach((annotation) => grow(annotation, "xshift", "yshift"));
    for (const trace of data) {
      grow(trace.line, "width");
      grow(trace.marker, "size");
    }
  }

  function prepare(element, figure, box = element) {
    const { clientWidth: width, clientHeight: height } = box;
    const size = Math.round(parseFloat(getComputedStyle(element).fontSize));
    const { data, layout } = coloured({
      data: figure.data,
      layout: { ...figure.layout, template: template(size) },
    });
    if (width < 480 && figure.narrow) Object.assign(layout, coloured(figure.narrow));
    magnify({ data, layout }, size / 12);
    // On a touch screen a drag over a chart must scroll the page.
    if (matchMedia("(pointer: coarse)").matches && !scenesOf(layout).length)
      layout.dragmode = false;
    cdo.frameScenes(layout, width, height, size);
    keepCameras(element, layout);
    return { data, layout: { ...layout, width, height }, config: CONFIG };
  }

  /** All but the points of a figure whose axes are fixed; null if its points could move them. */
  function frameOf({ data, layout }) {
    const fixed = (trace, letter) =>
      layout[`${letter}axis${(trace[`${letter}axis`] ?? "").slice(1)}`]?.range;
    if (!data.every((trace) => trace.type === "scatter" && fixed(trace, "x") && fixed(trace, "y")))
      return null;
    return JSON.stringify([layout, data.map(({ x, y, ...rest }) => rest)]);
  }

  /** Axes and labels are most of a redraw's cost, so where only points have moved, move just them. */
  function render(element, figure, isAtRest) {
    const redraw = () => cdo.draw(element, element.figure, undefined, true);
    if (!isAtRest && cdo.quickRedraw(element, figure, redraw)) return undefined;
    cdo.rememberDrawn(element, figure);
    const frame = frameOf(figure);
    const unchanged = frame && frame === frames.get(element);
    frames.set(element, frame);
    if (!unchanged) return Plotly.react(element, figure);
    return Plotly.animate(element, { data: figure.data.map(({ x, y }) => ({ x, y })) }, AT_ONCE);
  }

  /** Uncovers the first `count` traces from left to right, as if they were being drawn. */
  cdo.reveal = function (element, count) {
    if (matchMedia("(prefers-reduced-motion: reduce)").matches) return;
    const clipPath = ["inset(-4px 100% -4px 0)", "inset(-4px 0 -4px 0)"];
    const traces = [...element.querySelectorAll(".scatterlayer .trace")].slice(0, count);
    traces.forEach((trace) => trace.animate({ clipPath }, REVEAL));
  };

  /** Starting WebGL stalls the page, so a new 3D scene lets the flat charts go first. */
  function mayDraw(element, figure, since) {
    if (!window.Plotly || busy.has(element)) return false;
    const isNewScene = !element.layout && scenesOf(figure.layout).length > 0;
    const othersDue =
      cdo.waiting() ||
      busy.size > 0 ||
      [...queue.values()].some((job) => !scenesOf(job.figure.layout).length);
    return !isNewScene || !othersDue || performance.now() - since > SCENE_PATIENCE_MS;
  }

  function flush() {
    const ready = [...queue].filter(([element, { figure, since }]) =>
      mayDraw(element, figure, since),
    );
    ready.forEach(([element]) => queue.delete(element));
    const visible = ready.filter(([element]) => element.clientWidth);
    // Measure every chart before changing any, so that the page is laid out once.
    const prepared = visible.map(([element, { figure, done, isAtRest }]) => [
      element,
      prepare(element, figure),
      done,
      isAtRest,
    ]);
    if (queue.size) requestAnimationFrame(flush);
    for (const [element, figure, done, isAtRest] of prepared) {
      busy.add(element);
      new Promise((resolve) => resolve(render(element, figure, isAtRest)))
        .then(done)
        .finally(() => busy.delete(element));
    }
  }

  /** Draws on the next frame, so that the next request leaves first and only the newest is drawn. */
  cdo.draw = function (element, figure, done, isAtRest) {
    element.figure = figure;
    if (!queue.size) requestAnimationFrame(flush);
    queue.set(element, { figure, done, isAtRest, since: performance.now() });
  };

  cdo.erase = function (element) {
    queue.delete(element);
    busy.delete(element);
    cdo.cancelRedraw(element);
    window.Plotly?.purge(element);
  };

  cdo.drawing = () => queue.size + busy.size + cdo.redrawsDue() > 0;

  /** The chart as a PNG's data address, with the title and legend that the page draws around it. */
  cdo.picture = function (element, figure, title) {
    const { data, layout } = prepare(element, figure, { clientWidth: 1100, clientHeight: 576 });
    const named = new Set();
    for (const trace of data) {
      trace.showlegend =
        trace.showlegend !== false && Boolean(trace.name) && !named.has(trace.name);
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
