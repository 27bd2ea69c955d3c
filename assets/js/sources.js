// The ways that a table comes in: as a file or pasted, on the Data and Price pages.
(function (cdo) {
  const h = React.createElement;
  const set = (id, props) => dash_clientside.set_props(id, props);

  /** A file past the limit is never read: its size is enough for the server to refuse it. */
  function readFile(file, limit, start) {
    const send = (content) => start({ kind: "file", name: file.name, size: file.size, content });
    if (file.size > limit) return send("");
    const reader = new FileReader();
    reader.onload = () => send(reader.result.split(";base64,")[1] ?? "");
    reader.onerror = () => cdo.notify(`${file.name} could not be opened.`, "error");
    reader.readAsDataURL(file);
  }

  /** Whether a file is being dragged over the page. It can be dropped anywhere. */
  function useDrop(open) {
    const [over, setOver] = React.useState(false);
    React.useEffect(() => {
      function listen(event) {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        setOver(event.type === "dragover");
        if (event.type !== "drop") return;
        const [first, ...others] = event.dataTransfer.files;
        if (others.length) cdo.notify(`Files are read one at a time. This is ${first.name}.`);
        open(first);
      }
      const kinds = ["dragover", "dragleave", "drop"];
      kinds.forEach((kind) => addEventListener(kind, listen));
      return () => kinds.forEach((kind) => removeEventListener(kind, listen));
    }, []);
    return over;
  }

  function DropZone({ id, title, hint, limit, start }) {
    const open = (file) => readFile(file, limit, start);
    const over = useDrop(open);
    function onChange({ target }) {
      if (target.files[0]) open(target.files[0]);
      // Otherwise the same file could not be chosen twice.
      target.value = "";
    }
    return h(
      "label",
      { className: over ? "drop-zone over" : "drop-zone" },
      h("input", { type: "file", id, className: "unseen", onChange }),
      h("b", null, title),
      h("small", null, hint),
    );
  }

  const more = (summary, ...body) =>
    h(
      "details",
      { className: "more" },
      h("summary", null, summary),
      h("div", { className: "more-body" }, ...body),
    );

  function PasteBox({ id, label, placeholder, rows, start }) {
    const area = React.useRef();
    const read = () => start({ kind: "text", content: area.current.value });
    const props = { id, ref: area, rows, placeholder, wrap: "off", "aria-label": label };
    return more(
      "Paste from a spreadsheet",
      h("textarea", { ...props, onPaste: () => setTimeout(read) }),
      cdo.button("Read this", read),
    );
  }

  cdo.QuoteSources = function ({ limit, templates, example }) {
    function start(draft) {
      set("data-settings", { value: {} });
      set("data-draft", { data: { ...draft, at: Date.now() } });
      document.getElementById("data-review").parentElement.scrollIntoView({ block: "start" });
    }
    const template = ({ key, label }) =>
      cdo.button(label, () => start({ kind: "template", content: key }), { key });
    return h(
      React.Fragment,
      null,
      h(DropZone, {
        id: "data-file",
        title: "Drop a file, or choose one",
        hint: "CSV, TSV or Excel, in any usual layout",
        limit,
        start,
      }),
      h(PasteBox, {
        id: "data-paste",
        label: "Cells copied from a spreadsheet",
        placeholder: example,
        rows: 6,
        start,
      }),
      more("Type one day's quotes", h("div", { className: "row" }, templates.map(template))),
    );
  };

  cdo.NameSources = function ({ limit, settings, setProps }) {
    function start(draft) {
      cdo.state.change({ view: "bespoke" });
      set(settings, { value: {} });
      setProps({ draft: { ...draft, at: Date.now() } });
    }
    return h(
      "div",
      { className: "price-form price-sources" },
      h(DropZone, {
        id: "price-file",
        title: "Drop your list of names, or choose it",
        hint: "CSV, TSV or Excel: names and spreads, and any recoveries and weights",
        limit,
        start,
      }),
      h(PasteBox, {
        id: "price-paste",
        label: "Names copied from a spreadsheet",
        placeholder: "Name\tSpread 5Y\tRecovery\tWeight",
        rows: 4,
        start,
      }),
    );
  };
})(window.cdodash);
