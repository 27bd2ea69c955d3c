// During a drag, moves a chart's lines and markers in its SVG, and leaves Plotly out of it.
// Plotly redraws the chart once the drag rests, so that hovering and exports see the new points.
((cdo) => {
  const REST_MS = 120;
  // A hand that pauses with the button down will probably move again.
  const HELD_REST_MS = 600;
  const OUT_OF_SIGHT = "translate(-9999,0)";
  const drawnAs = new WeakMap();
  const plotlysLabels = new WeakMap();
  const redraws = new Map();
  let isHeld = false;

  addEventListener("pointerdown", () => hold(true), true);
  addEventListener("pointerup", () => hold(false), true);
  addEventListener("pointercancel", () => hold(false), true);

  function hold(isDown) {
    isHeld = isDown;
    for (const [element, { redraw }] of [...redraws]) redrawAtRest(element, redraw);
  }

  function redrawAtRest(element, redraw) {
    cdo.cancelRedraw(element);
    const rested = () => {
      redraws.delete(element);
      redraw();
    };
    redraws.set(element, { redraw, timer: setTimeout(rested, isHeld ? HELD_REST_MS : REST_MS) });
  }

  cdo.cancelRedraw = (element) => {
    clearTimeout(redraws.get(element)?.timer);
    redraws.delete(element);
  };

  cdo.redrawsDue = () => redraws.size;

  const axisName = (trace, letter) => `${letter}axis${(trace[`${letter}axis`] ?? "").slice(1)}`;

  const shareOf = (value, [low, high]) => (value - low) / (high - low);

  /** The y axes whose scale may change, so long as their ticks stay put and only need new labels. */
  function relabelledAxes(layout) {
    const marks = [...(layout.shapes ?? []), ...(layout.annotations ?? [])];
    return Object.entries(layout).filter(
      ([name, axis]) =>
        name.startsWith("yaxis") &&
        axis.range &&
        axis.tickvals?.every((tick) => tick >= 0 && tick < 1000) &&
        !(axis.type === "log" || axis.ticktext || axis.tickformat || axis.ticksuffix) &&
        !marks.some(({ yref = "y" }) => yref === name.replace("axis", "")),
    );
  }

  /** Everything that shows but the points; null if the points could move anything else. */
  function appearanceOf({ data, layout }) {
    const isPlain = (trace) =>
      trace.type === "scatter" &&
      !(trace.fill || trace.error_y || trace.line?.shape || trace.mode?.includes("text")) &&
      ["x", "y"].every((letter) => layout[axisName(trace, letter)]?.range);
    if (!data.every(isPlain)) return null;
    const frame = { ...layout };
    for (const [name, { range, tickvals, ...looks }] of relabelledAxes(layout)) {
      frame[name] = [looks, tickvals.map((tick) => shareOf(tick, range).toFixed(4))];
    }
    return JSON.stringify([frame, data.map(({ x, y, text, customdata, ...looks }) => looks)]);
  }

  /** Each point in pixels, with null for a gap; or null if an axis is not a numeric one. */
  function pixelsOf(element, trace, layout) {
    const [across, up] = ["x", "y"].map((letter) => {
      const name = axisName(trace, letter);
      const { type, _length: length } = element._fullLayout[name] ?? {};
      const scaled = { linear: Number, log: Math.log10 }[type];
      const share = (value) => shareOf(scaled(value), layout[name].range);
      return scaled && ((value) => length * (letter === "x" ? share(value) : 1 - share(value)));
    });
    if (!across || !up) return null;
    return trace.x.map((x, at) => {
      if (x === null || trace.y[at] === null) return null;
      const place = [across(x), up(trace.y[at])];
      return place.every(Number.isFinite) ? place.map((each) => each.toFixed(2)).join() : null;
    });
  }

  /** Each tick's label with its new text; null if Plotly has not drawn them all. */
  function labelsFor(element, layout) {
    const labels = relabelledAxes(layout).map(([name, { tickvals }]) => {
      const drawn = [...element.querySelectorAll(`.${name.replace("axis", "")}tick > text`)];
      drawn.sort((a, b) => a.__data__.x - b.__data__.x);
      const ticks = [...tickvals].sort((a, b) => a - b);
      return drawn.length === ticks.length ? drawn.map((label, at) => [label, ticks[at]]) : null;
    });
    return labels.includes(null) ? null : labels.flat();
  }

  /** The attributes that would move a trace; null if Plotly has not drawn enough parts for it. */
  function changesFor(element, trace, uid, layout) {
    const group = element.querySelector(`.trace${CSS.escape(uid)}`);
    const pixels = group && pixelsOf(element, trace, layout);
    if (!pixels) return null;
    const places = pixels.filter(Boolean);
    const lines = [...group.querySelectorAll(".js-line")];
    const markers = [...group.querySelectorAll(".point")];
    const mode = trace.mode ?? "lines";
    if (mode.includes("lines") && places.length > 1 && !lines.length) return null;
    if (mode.includes("markers") && places.length > markers.length) return null;
    const path = pixels.map((place, at) => (place ? (pixels[at - 1] ? "L" : "M") + place : ""));
    const placed = (at) => (places[at] ? `translate(${places[at]})` : OUT_OF_SIGHT);
    return [
      ...lines.map((line, at) => [line, "d", at ? "" : path.join("")]),
      ...markers.map((marker, at) => [marker, "transform", placed(at)]),
    ];
  }

  /** Call this whenever Plotly itself draws `figure`. */
  cdo.rememberDrawn = (element, figure) => {
    cdo.cancelRedraw(element);
    // Plotly keeps a label that it needs again, and trusts its text to be unchanged.
    for (const [label, text] of plotlysLabels.get(element) ?? []) label.textContent = text;
    plotlysLabels.set(element, new Map());
    drawnAs.set(element, appearanceOf(figure));
  };

  /** Moves the points if nothing else has changed, and says whether it did. */
  cdo.quickRedraw = (element, figure, redraw) => {
    const before = drawnAs.get(element);
    if (!before || before !== appearanceOf(figure) || !element._fullData) return false;
    const changes = figure.data.map((trace, at) =>
      changesFor(element, trace, element._fullData[at].uid, figure.layout),
    );
    const labels = labelsFor(element, figure.layout);
    if (changes.includes(null) || !labels) return false;
    for (const [label, tick] of labels) {
      if (label.textContent === String(tick)) continue;
      const originals = plotlysLabels.get(element);
      if (!originals.has(label)) originals.set(label, label.textContent);
      label.textContent = tick;
    }
    for (const [part, name, value] of changes.flat()) {
      if (part.getAttribute(name) !== value) part.setAttribute(name, value);
    }
    redrawAtRest(element, redraw);
    return true;
  };
})(window.cdodash);
