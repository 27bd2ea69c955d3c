// A chart put together in the browser, from parts that the server sends only when they change.
((cdo) => {
  const h = React.createElement;

  /** The `overlay`'s traces and readout follow the figure's own. One note is shown. */
  function withOverlay(figure, overlay) {
    if (!overlay) return figure;
    return {
      ...figure,
      data: [...figure.data, ...overlay.data],
      notes: [...figure.notes, ...overlay.notes].slice(0, 1),
      readout: [...figure.readout, ...overlay.readout],
    };
  }

  /** The pinned traces come last, and each axis is the wider of the two. */
  function withGhost(figure, ghost) {
    if (!ghost) return figure;
    const layout = { ...figure.layout };
    const width = ({ range }) => (range ? range[1] - range[0] : 0);
    for (const [name, axis] of Object.entries(ghost.axes)) {
      const own = layout[name];
      if (own && own.type === axis.type && width(axis) > width(own))
        layout[name] = { ...own, ...axis };
    }
    const fits = (trace) => layout[`xaxis${(trace.xaxis ?? "").slice(1)}`];
    return { ...figure, layout, data: [...figure.data, ...ghost.data.filter(fits)] };
  }

  /** A click on a date of a figure that `loads` markets chooses that date's. */
  function useDateClicks(id, loads) {
    React.useEffect(() => {
      if (!loads) return undefined;
      return cdo.onDateClick([id], (clicked) => {
        const dates = Object.keys(loads.markets);
        const market = loads.markets[dates[cdo.nearestDate(dates, clicked)]];
        cdo.state.change({ market, history: loads.history });
      });
    }, [id, loads]);
  }

  /** A click on a point whose `customdata` is an address opens it. */
  function useLinks(id, figure) {
    React.useEffect(() => {
      if (!figure?.linked) return undefined;
      const chart = document.getElementById(id);
      const follow = () => {
        const [point] = chart.querySelector(".js-plotly-plot")?._hoverdata ?? [];
        if (point?.customdata) location.assign(figure.linked + point.customdata);
      };
      const onClick = ({ target }) => target.closest(".js-plotly-plot") && follow();
      chart.addEventListener("click", onClick);
      return () => chart.removeEventListener("click", onClick);
    }, [id, figure]);
  }

  cdo.LayeredChart = ({ figure, overlay, ghost, ...props }) => {
    const whole = React.useMemo(
      () => (figure && !figure.message ? withGhost(withOverlay(figure, overlay), ghost) : figure),
      [figure, overlay, ghost],
    );
    useDateClicks(props.id, figure?.loads);
    useLinks(props.id, figure);
    return h(cdo.Chart, { ...props, figure: whole });
  };

  /** Keeps the settings, all but those in `view`, as the text of the page's `pin` field. */
  cdo.Pin = ({ view }) => {
    const { values, page, same, change } = cdo.state;
    const isPinned = values.use((all) => Boolean(all.pin));
    function pin() {
      const { fields } = page.get();
      // Correlation is always given, so that a pin of the defaults is not empty.
      const kept = ([name, value]) =>
        name === "rho" || !(view.includes(name) || same(value, fields[name].default));
      const settings = Object.entries(values.get()).filter(kept);
      change({ pin: settings.map((pair) => pair.join(":")).join(",") });
    }
    return isPinned
      ? cdo.button("Unpin", () => change({ pin: null }), {
          className: "button primary",
          title: "Take away the faint curves, and the changes in the tables.",
        })
      : cdo.button("Pin", pin, {
          title: "Keep today's curves as faint ghosts, so that the next drag is a before and after.",
        });
  };

  /** A list of actions: it goes back to its label, and tells the server what was `chosen`. */
  cdo.Menu = ({ label, help, options, busy, setProps }) =>
    h(
      "select",
      {
        className: "presets",
        "aria-label": label,
        title: help,
        value: "",
        onChange: ({ target }) => setProps({ chosen: { value: target.value, at: Date.now() } }),
      },
      h("option", { value: "", disabled: true }, busy ? "Working…" : label),
      Object.entries(options).map(([value, text]) => h("option", { key: value, value }, text)),
    );
})(window.cdodash);
