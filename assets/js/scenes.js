// 3D scenes: each is stretched to fill its share of the chart, and those of one chart turn together.
((cdo) => {
  // Plotly draws the tick labels and the title at fixed distances from an axis, in pixels.
  const TICK_GAP = 18;
  // It centres a title on its ink, so an unseen speck on a line above moves it clear of the ticks.
  const SPECK = "<sup><sup><sup><sup>.</sup></sup></sup></sup>";
  // The most of a scene's height that its floor may take, and its greatest height for its width.
  const MOST_FLOOR = 0.42;
  const TALLEST = 1.6;
  const PHONE_WIDTH = 400;

  const scenesOf = (layout) => Object.keys(layout ?? {}).filter((key) => /^scene\d*$/.test(key));

  /** The smaller the scene, the smaller its labels. Returns their size, in pixels. */
  function label(scene, width, height, size) {
    const fontSize = Math.max(11, Math.min(size, width / 26, height / 20));
    for (const axis of [scene.xaxis, scene.yaxis, scene.zaxis]) {
      // In a scene, Plotly scales a tick label by its font size twice.
      axis.tickfont = { size: Math.sqrt(12 * fontSize) };
      const lines = axis.type === "date" || fontSize > 14 ? 2 : 1;
      const text = SPECK + "<br>".repeat(lines) + axis.title.text;
      axis.title = { text, font: { size: fontSize } };
    }
    if (scene.yaxis.type === "date") scene.yaxis.nticks = Math.round(width / (10 * fontSize)) + 1;
    return fontSize;
  }

  /** Drops each strike's tick that would touch the one before it. */
  function thinTicks(axis, length, fontSize) {
    const perUnit = length / (axis.tickvals.at(-1) - axis.tickvals[0]);
    const kept = [];
    for (const value of axis.tickvals) {
      if (!kept.length || (value - kept.at(-1)) * perUnit > 1.25 * fontSize) kept.push(value);
    }
    axis.tickvals = kept;
  }

  /**
   * An orthographic camera shows two units from the bottom of a scene to its top, so the box's
   * size on screen follows from its sides and the camera's two angles. Returns the x axis's length
   * on screen, in pixels.
   */
  function fill(scene, width, height, margin) {
    const { eye } = scene.camera;
    const ground = Math.hypot(eye.x, eye.y);
    const [alongX, alongY] = [eye.x / ground, eye.y / ground];
    const unit = height / 2;
    const across = Math.max(width - margin.left - margin.right, 40) / unit;
    const free = Math.max(height - margin.top - margin.bottom, 40) / unit;
    const down = Math.min(free, TALLEST * across);

    const shape = scene.aspectratio;
    const scale = across / (shape.x * Math.abs(alongY) + shape.y * Math.abs(alongX));
    const [x, y] = [scale * shape.x, scale * shape.y];
    const depth = x * Math.abs(alongX) + y * Math.abs(alongY);
    // In a wide, low panel the camera drops, or the floor would take all of the height.
    const tilt = Math.min(
      Math.atan2(eye.z, ground),
      Math.asin(Math.min(1, (MOST_FLOOR * down) / depth)),
    );
    scene.aspectratio = { x, y, z: (down - depth * Math.sin(tilt)) / Math.cos(tilt) };

    const sideways = (margin.right - margin.left) / 2 / unit;
    const center = {
      x: -sideways * alongY,
      y: sideways * alongX,
      z: (margin.top - margin.bottom) / 2 / unit / Math.cos(tilt),
    };
    // Distance changes no size, but the whole box must lie in front of the camera.
    const distance = 2 * Math.hypot(x, y, 2);
    scene.camera = {
      ...scene.camera,
      center,
      eye: {
        x: center.x + distance * Math.cos(tilt) * alongX,
        y: center.y + distance * Math.cos(tilt) * alongY,
        z: center.z + distance * Math.sin(tilt),
      },
    };
    return x * unit * Math.hypot(alongY, alongX * Math.sin(tilt));
  }

  /** Beside the scenes, or under them on a phone. Returns the width and height that it takes. */
  function placeColourBar(layout, width, size) {
    if (!layout.coloraxis?.showscale) return [0, 0];
    const isBelow = width < PHONE_WIDTH;
    const [r, b] = isBelow ? [0, 3 * size] : [4.2 * size + 14, 0];
    layout.margin = { ...layout.margin, r, b, autoexpand: false };
    const below = { orientation: "h", x: 0.5, y: 0, yanchor: "top", ypad: 2, len: 0.9 };
    const place = isBelow ? below : { x: 1, xpad: 4 };
    Object.assign(layout.coloraxis.colorbar, place, { thickness: size });
    return [r, b];
  }

  /** Fits every orthographic scene of a layout to a chart of this size and font size, in pixels. */
  cdo.frameScenes = (layout, width, height, size) => {
    const scenes = scenesOf(layout).map((key) => layout[key]);
    if (!scenes.length) return;
    const [barWidth, barHeight] = placeColourBar(layout, width, size);
    for (const scene of scenes.filter((each) => each.camera?.projection?.type === "orthographic")) {
      const { x = [0, 1], y = [0, 1] } = scene.domain ?? {};
      const [wide, high] = [(x[1] - x[0]) * (width - barWidth), (y[1] - y[0]) * (height - barHeight)];
      const font = label(scene, wide, high, size);
      const length = fill(scene, wide, high, {
        left: TICK_GAP + 3.6 * font,
        // In a narrow scene the strikes' title is longer than their axis.
        right: TICK_GAP + (wide < 36 * font ? 2.6 : 1.4) * font,
        top: scenes.length > 1 ? 1.6 * size : 0.5 * font,
        bottom: TICK_GAP + 1.2 * font,
      });
      thinTicks(scene.xaxis, length, font);
    }
    // A camera that the user has turned is kept, but only while the scenes keep their size.
    layout.uirevision = `${layout.uirevision} ${width}x${height}`;
  };

  /** Surfaces side by side can only be compared from one angle, so the others follow each move. */
  function turnTogether(plot, leader) {
    const scenes = scenesOf(plot.layout).map((key) => plot._fullLayout[key]?._scene);
    const lead = scenes.find((scene) => scene?.container.contains(leader));
    if (!lead || scenes.length < 2) return;
    const camera = lead.getCamera();
    for (const scene of scenes.filter((each) => each && each !== lead)) {
      scene.setViewport({ camera, aspectratio: scene.glplot.getAspectratio() });
    }
  }

  // Plotly tells of a turn only once it ends, so follow the camera on each frame of a press.
  addEventListener(
    "pointerdown",
    ({ target }) => {
      const plot = target.closest?.(".js-plotly-plot");
      if (scenesOf(plot?.layout).length < 2) return;
      let until = Number.POSITIVE_INFINITY;
      // A camera glides on for a moment after it is let go.
      const release = () => {
        until = Math.min(until, performance.now() + 300);
      };
      addEventListener("pointerup", release, { once: true, capture: true });
      addEventListener("pointercancel", release, { once: true, capture: true });
      (function follow() {
        if (!plot._fullLayout) return;
        turnTogether(plot, target);
        if (performance.now() < until) requestAnimationFrame(follow);
      })();
    },
    true,
  );
})(window.cdodash);
