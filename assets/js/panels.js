// A chart in its panel, with buttons to enlarge and save it.
(function (cdo) {
  const h = React.createElement;
  const { save, saveCsv, rowsOf } = cdo.files;

  /** The buttons of a panel's first chart or table sit in its heading; others keep their own line. */
  cdo.Corner = function ({ children }) {
    const corner = React.useRef();
    React.useLayoutEffect(() => {
      const first = corner.current.closest(".panel")?.querySelector(".corner");
      corner.current.toggleAttribute("data-in-heading", first === corner.current);
    });
    return h("div", { ref: corner, className: "corner" }, children);
  };

  function useEnlarged(root) {
    const [enlarged, setEnlarged] = React.useState(false);
    React.useLayoutEffect(() => {
      if (!enlarged) return undefined;
      const panel = root.current.closest(".panel");
      const escape = (event) => event.key === "Escape" && setEnlarged(false);
      // A setting can put the panel out of sight, and the rest of the page must then come back.
      const hidden = new ResizeObserver(() => panel.offsetWidth || setEnlarged(false));
      function mark(on) {
        panel.toggleAttribute("data-enlarged", on);
        document.body.toggleAttribute("data-has-enlarged", on);
      }
      mark(true);
      hidden.observe(panel);
      addEventListener("keydown", escape);
      return () => {
        mark(false);
        hidden.disconnect();
        removeEventListener("keydown", escape);
      };
    }, [enlarged]);
    return [enlarged, setEnlarged];
  }

  function usePlot(plot, figure) {
    const theme = cdo.theme.use();
    const redraw = React.useRef();
    const content = React.useMemo(() => JSON.stringify(figure), [figure]);
    const revealed = React.useRef();
    function drawn() {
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
      // A hidden chart is not drawn, so one that comes back may be behind its figure.
      let wasHidden = false;
      const observer = new ResizeObserver(() => {
        if (wasHidden || resized()) redraw.current();
        wasHidden = !element.clientWidth;
      });
      observer.observe(element);
      return () => {
        observer.disconnect();
        cdo.erase(element);
      };
    }, []);
  }

  cdo.Chart = function ({ id, label, height, ...props }) {
    const [root, plot] = [React.useRef(), React.useRef()];
    const figure = cdo.drawable(props.figure);
    const [enlarged, setEnlarged] = useEnlarged(root);
    usePlot(plot, figure);
    const drawn = figure && !figure.message;
    const buttons = h(
      cdo.Corner,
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
      h(cdo.Legend, { figure }),
      figure?.notes?.map((note) =>
        h("p", { key: note, className: "footnote" }, cdo.unbroken(note)),
      ),
    );
  };
})(window.cdodash);
