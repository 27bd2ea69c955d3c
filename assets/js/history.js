// The History page's date: a slider that plays, and clicks on a chart that open Explore.
(function (cdo) {
  const h = React.createElement;
  const { values, change } = cdo.state;
  const FRAME_MS = 700;
  const MOST_FRAMES = 80;
  const CLICK_PIXELS = 4;

  function nearest(dates, wanted) {
    const time = typeof wanted === "number" ? wanted : Date.parse(wanted.slice(0, 10));
    const distance = (date) => Math.abs(Date.parse(date) - time);
    return dates.reduce((best, date, i) => (distance(date) < distance(dates[best]) ? i : best), 0);
  }

  function exploreAddress({ explore, dates, markets }, date) {
    const address = new URL(explore, location.href);
    address.searchParams.set("market", markets[dates.indexOf(date)]);
    return address.pathname + address.search;
  }

  /** Plotly reports a click as soon as a 3D scene is pressed, so a turn would count as one. */
  function onDateClick(ids, open) {
    const watched = new WeakSet();
    let hovered = null;
    let pressed = null;
    const plotOf = ({ target }) =>
      ids.includes(target.closest?.(".chart")?.id) ? target.closest(".js-plotly-plot") : null;
    const listeners = {
      pointermove(event) {
        const plot = plotOf(event);
        if (
          pressed &&
          Math.hypot(event.clientX - pressed.x, event.clientY - pressed.y) > CLICK_PIXELS
        )
          pressed = null;
        if (!plot?.on || watched.has(plot)) return;
        watched.add(plot);
        plot.on(
          "plotly_hover",
          ({ points: [point] }) => {
            const axis = point.data.scene ? plot.layout[point.data.scene].yaxis : plot.layout.xaxis;
            const date = point.data.scene ? point.y : point.x;
            hovered = axis.type === "date" ? { plot, date } : null;
          },
        );
        plot.on("plotly_unhover", () => (hovered = null));
      },
      pointerdown(event) {
        // A tap is how a finger reads a value, so it must not leave the page.
        const aimed =
          hovered &&
          hovered.plot === plotOf(event) &&
          event.button === 0 &&
          event.pointerType !== "touch";
        pressed = aimed ? { x: event.clientX, y: event.clientY, date: hovered.date } : null;
      },
      pointerup() {
        if (pressed) open(pressed.date);
        pressed = null;
      },
    };
    Object.entries(listeners).forEach(([name, listener]) => addEventListener(name, listener, true));
    return () =>
      Object.entries(listeners).forEach(([name, listener]) =>
        removeEventListener(name, listener, true),
      );
  }

  /** Each step waits until the last one is drawn, so a slow machine plays slowly and skips nothing. */
  function usePlaying(dates, position) {
    const [playing, setPlaying] = React.useState(false);
    React.useEffect(() => {
      if (!playing) return undefined;
      if (position === dates.length - 1) return void setPlaying(false);
      const stride = Math.ceil(dates.length / MOST_FRAMES);
      const due = Date.now() + (stride > 1 ? 0 : FRAME_MS);
      const next = dates[Math.min(position + stride, dates.length - 1)];
      const timer = setInterval(
        () => Date.now() >= due && cdo.idle() && change({ date: next }),
        40,
      );
      return () => clearInterval(timer);
    }, [playing, position, dates]);
    return [playing, setPlaying];
  }

  Object.assign(cdo, { onDateClick, nearestDate: nearest });

  cdo.DatePlayer = function ({ timeline, charts }) {
    const { dates, origins, flags, opening, explore } = timeline;
    const position = nearest(dates, values.use((all) => all.date) ?? opening);
    const last = dates.length - 1;
    const [playing, setPlaying] = usePlaying(dates, position);

    function open(clicked) {
      const date = dates[nearest(dates, clicked)];
      change({ date });
      if (!explore)
        return cdo.notify("This paper prints no quotes, so its dates cannot be opened in Explore.");
      cdo.state.saveAddress();
      location.assign(exploreAddress(timeline, date));
    }
    React.useEffect(() => onDateClick(charts, open), [timeline]);

    function toggle() {
      if (!playing && (position === last || values.get().date === null)) change({ date: dates[0] });
      setPlaying(!playing);
    }
    const track = h("input", {
      type: "range",
      min: 0,
      max: last,
      value: position,
      disabled: !last,
      style: { "--filled": last ? position / last : 0 },
      "aria-label": "Date",
      "aria-valuetext": `${dates[position]}, ${origins[position]}`,
      onChange: (event) => (setPlaying(false), change({ date: dates[event.target.value] })),
    });
    return h(
      "div",
      { className: "player slider", "data-field": "date" },
      cdo.button(playing ? "Pause" : "Play", toggle, {
        disabled: !last,
        title: "Step through the dates.",
      }),
      track,
      h("time", null, dates[position]),
      h("span", { className: "origin" }, h(cdo.Badge, { origin: origins[position] })),
      flags.some(Boolean) &&
        h("span", { className: "badge flagged", title: flags[position] }, flags[position] && "flagged"),
      explore &&
        h(
          "a",
          { className: "button", href: exploreAddress(timeline, dates[position]) },
          "Open in Explore",
        ),
    );
  };
})(window.cdodash);
