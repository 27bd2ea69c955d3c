// Charts and tables, with their buttons to enlarge, copy and save.
(function (cdo) {
  const h = React.createElement;
  const { plain, inert, save, saveCsv, rowsOf } = cdo.files;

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
  function Key({ figure }) {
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
  }

  /** The buttons of a panel's first chart or table sit in its heading; others keep their own line. */
  function Corner({ children }) {
    const corner = React.useRef();
    React.useLayoutEffect(() => {
      const first = corner.current.closest(".panel")?.querySelector(".corner");
      corner.current.toggleAttribute("data-in-heading", first === corner.current);
    });
    return h("div", { ref: corner, className: "corner" }, children);
  }

  function useEnlarged(root) {
    const [enlarged, setEnlarged] = React.useState(false);
    React.useLayoutEffect(() => {
      if (!enlarged) return undefined;
      const panel = root.current.closest(".panel") ?? root.current;
      const escape = (event) => event.key === "Escape" && setEnlarged(false);
      function mark(on) {
        panel.toggleAttribute("data-enlarged", on);
        document.body.toggleAttribute("data-has-enlarged", on);
      }
      mark(true);
      addEventListener("keydown", escape);
      return () => {
        mark(false);
        removeEventListener("keydown", escape);
      };
    }, [enlarged]);
    return [enlarged, setEnlarged];
  }

  function usePlot(plot, figure, setProps) {
    const theme = cdo.theme.use();
    const redraw = React.useRef();
    const listening = React.useRef(false);
    function listen() {
      if (listening.current || !plot.current) return;
      listening.current = true;
      plot.current.on("plotly_click", ({ points }) => {
        const picked = points.map(({ x, y, z, customdata, curveNumber, pointNumber }) => ({
          x,
          y,
          z,
          customdata,
          curveNumber,
          pointNumber,
        }));
        setProps({ clickData: { points: picked, at: Date.now() } });
      });
    }
    const content = React.useMemo(() => JSON.stringify(figure), [figure]);
    const revealed = React.useRef();
    function drawn() {
      listen();
      if (!figure.reveal || !plot.current || revealed.current === content) return;
      revealed.current = content;
      cdo.reveal(plot.current, figure.reveal);
    }
    redraw.current = () => figure && !figure.message && cdo.draw(plot.current, figure, drawn);
    React.useLayoutEffect(() => void redraw.current(), [content, theme]);
    React.useEffect(() => {
      const element = plot.current;
      const resized = () =>
        element.layout?.width !== element.clientWidth ||
        element.layout?.height !== element.clientHeight;
      const observer = new ResizeObserver(() => resized() && redraw.current());
      observer.observe(element);
      return () => {
        observer.disconnect();
        cdo.erase(element);
      };
    }, []);
  }

  cdo.Chart = function ({ id, label, height, setProps, ...props }) {
    const [root, plot] = [React.useRef(), React.useRef()];
    const figure = cdo.drawable(props.figure);
    const [enlarged, setEnlarged] = useEnlarged(root);
    usePlot(plot, figure, setProps);
    const drawn = figure && !figure.message;
    const buttons = h(
      Corner,
      null,
      drawn &&
        cdo.iconButton("picture", `Save ${label} as a picture`, async () =>
          save(label, "png", await cdo.picture(plot.current, figure, label)),
        ),
      drawn &&
        cdo.iconButton("download", `Save ${label} as CSV`, () => saveCsv(label, rowsOf(figure))),
      cdo.iconButton(
        enlarged ? "close" : "enlarge",
        `${enlarged ? "Shrink" : "Enlarge"} ${label}`,
        () => setEnlarged(!enlarged),
      ),
    );
    return h(
      "div",
      {
        id: typeof id === "string" ? id : undefined,
        ref: root,
        className: "chart",
        style: height && { "--height": `${height}px` },
      },
      buttons,
      h(
        "div",
        { className: drawn ? "canvas" : "canvas empty" },
        h("div", { ref: plot, role: "img", "aria-label": label }),
        !drawn && h("p", { role: "status" }, figure?.message ?? "Working…"),
      ),
      h(Key, { figure }),
      figure?.notes?.map((note) => h("p", { key: note, className: "footnote" }, note)),
    );
  };

  /** A headline that changes on every move. What lies between asterisks is in bold. */
  cdo.Sentence = function ({ id, text = "" }) {
    const parts = text.split("*").map((part, i) => (i % 2 ? h("b", { key: i }, part) : part));
    return h("p", { id, className: "headline" }, h("span", null, parts));
  };

  cdo.TableFrame = function ({ label, children }) {
    const frame = React.useRef();
    function text(cell) {
      const help = cell.querySelector(".help")?.innerText ?? "";
      const shown = help ? cell.innerText.replace(help, "") : cell.innerText;
      return shown.replace(/\s+/g, " ").trim().replaceAll("−", "-").replace(/^–$/, "");
    }
    const rows = () =>
      [...frame.current.querySelectorAll("tr")].map((row) => [...row.cells].map(text));
    const copy = () =>
      cdo.copy(
        rows()
          .map((row) => row.map(inert).join("\t"))
          .join("\n"),
        "Copied, ready to paste into a spreadsheet.",
      );
    return h(
      "div",
      { className: "table" },
      h(
        Corner,
        null,
        cdo.iconButton("copy", `Copy ${label}`, copy),
        cdo.iconButton("download", `Save ${label} as CSV`, () => saveCsv(label, rows())),
      ),
      h(
        "div",
        { ref: frame, className: "scroller", tabIndex: 0, role: "group", "aria-label": label },
        children,
      ),
    );
  };
})(window.cdodash);
