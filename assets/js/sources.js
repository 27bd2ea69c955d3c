// The ways that a table comes in: as a file or pasted, on the Data and Price pages.
(function (cdo) {
  const h = React.createElement;
  const set = (id, props) => dash_clientside.set_props(id, props);

  const SAMPLE_BYTES = 128 * 1024;
  const WHOLE_BYTES = 256 * 1024;
  const IMPORTERS = { quotes: "data", rate_curve: "data-curve", constituents: "data-constituents" };
  const NOUNS = { quotes: "tranche quotes", rate_curve: "a discount curve", constituents: "constituents" };

  /** A file past the limit is never read: its size is enough for the server to refuse it. */
  function readFile(file, limit, part = file) {
    const { name, size } = file;
    return new Promise((resolve) => {
      const send = (content) => resolve({ kind: "file", name, size, content });
      if (size > limit) return send("");
      const reader = new FileReader();
      reader.onload = () => send(reader.result.split(";base64,")[1] ?? "");
      reader.onerror = () => cdo.notify(`${name} could not be opened.`, "error");
      reader.readAsDataURL(part);
    });
  }

  /** A draft as the page holds it. Its time makes the same file new to Dash a second time. */
  const stamped = (draft) => ({
    label: draft.name || (draft.kind === "text" ? "What you pasted" : "What you typed"),
    ...draft,
    at: Date.now(),
  });

  /** Whether a file is being dragged over the page. It can be dropped anywhere. */
  function useDrop(open) {
    const [over, setOver] = React.useState(false);
    React.useEffect(() => {
      function listen(event) {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        setOver(event.type === "dragover");
        if (event.type !== "drop") return;
        open([...event.dataTransfer.files]);
      }
      const kinds = ["dragover", "dragleave", "drop"];
      kinds.forEach((kind) => addEventListener(kind, listen));
      return () => kinds.forEach((kind) => removeEventListener(kind, listen));
    }, []);
    return over;
  }

  /** `start` is given one file, read; or else `startAll` is given every file, unread. */
  function DropZone({ id, title, hint, limit, start, startAll }) {
    function openFirst([first, ...others]) {
      if (others.length) cdo.notify(`Files are read one at a time. This is ${first.name}.`);
      readFile(first, limit).then(start);
    }
    const open = startAll ?? openFirst;
    const over = useDrop(open);
    function onChange({ target }) {
      if (target.files[0]) open([...target.files]);
      // Otherwise the same file could not be chosen twice.
      target.value = "";
    }
    return h(
      "label",
      { className: over ? "drop-zone over" : "drop-zone" },
      h("input", { type: "file", id, className: "unseen", multiple: Boolean(startAll), onChange }),
      h("b", null, title),
      h("small", null, hint),
    );
  }

  cdo.DropZone = DropZone;

  const more = (summary, ...body) =>
    h(
      "details",
      { className: "more" },
      h("summary", null, summary),
      h("div", { className: "more-body" }, ...body),
    );

  function PasteBox({ id, label, placeholder, rows, start, summary, button, children }) {
    const area = React.useRef();
    const read = () => start({ kind: "text", content: area.current.value });
    const props = { id, ref: area, rows, placeholder, wrap: "off", "aria-label": label };
    return more(
      summary ?? "Paste from a spreadsheet",
      children,
      h("textarea", { ...props, onPaste: () => setTimeout(read) }),
      cdo.button(button ?? "Read this", read),
    );
  }

  /** Puts a draft, or nothing, under review on the Data page as this kind of thing. */
  function review(kind, draft) {
    set(`${IMPORTERS[kind]}-settings`, { value: {} });
    if (kind === "quotes") {
      set("data-edits", { edits: null });
      set("data-name", { value: "" });
    }
    set(`${IMPORTERS[kind]}-draft`, { data: draft ? stamped(draft) : null });
  }

  function startReview(kind, draft) {
    if (kind === "quotes" && !cdo.mayDropEdits()) return;
    review(kind, draft);
    document.getElementById("data-review").parentElement.scrollIntoView({ block: "start" });
  }

  /** Says what an upload was taken for, and lets it be read as something else or left out. */
  cdo.UploadKind = function ({ holds: kind }) {
    function onChange({ target: { value: other } }) {
      if ([kind, other].includes("quotes") && !cdo.mayDropEdits()) return;
      const draftOf = (each) => cdo.draftPart("data", `${IMPORTERS[each]}-draft.data`);
      const [own, displaced] = [draftOf(kind), draftOf(other)];
      if (other) review(other, own);
      review(kind, ["file", "text"].includes(displaced?.kind) ? displaced : null);
    }
    const options = Object.entries(NOUNS).map(([value, noun]) =>
      h("option", { key: value, value }, `Read as ${noun}`),
    );
    const props = { value: kind, onChange, "aria-label": "What the upload holds" };
    return h(
      "select",
      { ...props, className: "data-upload-kind", "data-no-report": true },
      options,
      h("option", { value: "" }, "Leave it out"),
    );
  };

  function AttachmentSource({ kind, summary, placeholder, limit }) {
    const [id, start] = [IMPORTERS[kind], (draft) => startReview(kind, draft)];
    function onChange({ target }) {
      if (target.files[0]) readFile(target.files[0], limit).then(start);
      target.value = "";
    }
    const label = `Cells that hold ${NOUNS[kind]}`;
    const button = kind === "rate_curve" ? "Read the curve" : "Read the names";
    return h(
      PasteBox,
      { id: `${id}-paste`, label, placeholder, rows: 4, start, summary, button },
      h(
        "label",
        { className: "drop-zone" },
        h("input", { type: "file", id: `${id}-file`, className: "unseen", onChange }),
        h("b", null, "Choose a file"),
        h("small", null, "or paste its cells below"),
      ),
    );
  }

  /** The server sorts dropped files into quotes, a curve and constituents from how they start. */
  function useSorting(limit, sorted, setProps) {
    const dropped = React.useRef({});
    React.useEffect(() => {
      if (!sorted || sorted.at !== dropped.current.at) return;
      const [taken, skipped] = [new Set(), []];
      dropped.current.files.forEach((file, position) => {
        const kind = sorted.kinds[position];
        if (!kind || taken.has(kind)) return void skipped.push(file.name);
        taken.add(kind);
        readFile(file, limit).then((draft) => startReview(kind, draft));
      });
      const rule = "One file each of quotes, rates and constituents is read at a time.";
      if (skipped.length) cdo.notify(`${rule} Not read: ${skipped.join(", ")}.`, "warning");
    }, [sorted]);
    return async function (files) {
      const at = Date.now();
      dropped.current = { files, at };
      // A workbook can only be opened whole.
      const isWhole = (file) => file.size <= WHOLE_BYTES || (/\.xls.?$/i.test(file.name) && files.length > 1 && file.size <= 4 * WHOLE_BYTES);
      const sample = (file) => readFile(file, limit, isWhole(file) ? file : file.slice(0, SAMPLE_BYTES));
      setProps({ samples: { files: await Promise.all(files.map(sample)), at } });
    };
  }

  cdo.QuoteSources = function ({ limit, templates, example, sorted, setProps }) {
    const start = (draft) => startReview("quotes", draft);
    const startAll = useSorting(limit, sorted, setProps);
    React.useEffect(() => {
      // Choosing a data set ends the review of quotes.
      const guard = (event) =>
        event.target.closest("#data-sets button") && !cdo.mayDropEdits() && event.stopPropagation();
      addEventListener("click", guard, true);
      return () => removeEventListener("click", guard, true);
    }, []);
    const template = ({ key, label }) =>
      cdo.button(label, () => start({ kind: "template", content: key }), { key });
    return h(
      React.Fragment,
      null,
      h(DropZone, {
        id: "data-file",
        title: "Drop files, or choose them",
        hint: "CSV, TSV or Excel: quotes, and any discount curve and constituents",
        limit,
        startAll,
      }),
      h(PasteBox, {
        id: "data-paste",
        label: "Cells copied from a spreadsheet",
        placeholder: example,
        rows: 6,
        start,
      }),
      more("Type one day's quotes", h("div", { className: "row" }, templates.map(template))),
      h(AttachmentSource, {
        kind: "rate_curve",
        summary: "Attach a discount curve",
        placeholder: "Tenor\tZero rate\n1Y\t4.1%\n5Y\t3.8%",
        limit,
      }),
      h(AttachmentSource, {
        kind: "constituents",
        summary: "Attach constituents",
        placeholder: "Name\tSpread 5Y\tRecovery",
        limit,
      }),
    );
  };

  cdo.NameSources = function ({ limit }) {
    function start(draft) {
      cdo.state.change({ view: "bespoke" });
      set("price-settings", { value: {} });
      set("price-list-name", { value: "" });
      set("price-draft", { data: stamped(draft) });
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
