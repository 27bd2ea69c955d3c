// The Data page: the ways that quotes come in, the reader's settings, and editing in the grid.
(function (cdo) {
  const h = React.createElement;
  const set = (id, props) => window.dash_clientside.set_props(id, props);
  const button = (label, onClick, props) =>
    h("button", { type: "button", className: "button", onClick, ...props }, label);

  function startDraft(draft) {
    set("data-settings", { value: {} });
    set("data-draft", { data: { ...draft, at: Date.now() } });
    document.getElementById("data-review").parentElement.scrollIntoView({ block: "start" });
  }

  /** A file past the limit is never read: its size is enough for the server to refuse it. */
  cdo.readFile = function (file, limit, start) {
    const send = (content) => start({ kind: "file", name: file.name, size: file.size, content });
    if (file.size > limit) return send("");
    const reader = new FileReader();
    reader.onload = () => send(reader.result.split(";base64,")[1] ?? "");
    reader.onerror = () => cdo.notify(`${file.name} could not be opened.`, "error");
    reader.readAsDataURL(file);
  };

  const openFile = (file, limit) => cdo.readFile(file, limit, startDraft);

  /** Whether a file is being dragged over the page. It can be dropped anywhere. */
  function useDrop(limit) {
    const [over, setOver] = React.useState(false);
    React.useEffect(() => {
      const listen = (event) => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        setOver(event.type === "dragover");
        if (event.type !== "drop") return;
        const [first, ...others] = event.dataTransfer.files;
        if (others.length)
          cdo.notify(`Files are read one at a time. This is ${first.name}.`, "info");
        openFile(first, limit);
      };
      const kinds = ["dragover", "dragleave", "drop"];
      kinds.forEach((kind) => window.addEventListener(kind, listen));
      return () => kinds.forEach((kind) => window.removeEventListener(kind, listen));
    }, []);
    return over;
  }

  cdo.QuoteSources = function ({ limit, templates, example }) {
    const over = useDrop(limit);
    const pasted = React.useRef();
    const readText = () => startDraft({ kind: "text", content: pasted.current.value });
    const choose = ({ target }) => (
      target.files[0] && openFile(target.files[0], limit),
      (target.value = "")
    );
    const more = (summary, ...body) =>
      h(
        "details",
        { className: "more" },
        h("summary", null, summary),
        h("div", { className: "more-body" }, ...body),
      );
    return h(
      React.Fragment,
      null,
      h(
        "label",
        { className: `data-drop${over ? " over" : ""}` },
        h("input", { type: "file", id: "data-file", className: "unseen", onChange: choose }),
        h("b", null, "Drop a file, or choose one"),
        h("small", null, "CSV, TSV or xlsx, in any usual layout"),
      ),
      more(
        "Paste from a spreadsheet",
        h("textarea", {
          id: "data-paste",
          ref: pasted,
          rows: 6,
          wrap: "off",
          placeholder: example,
          "aria-label": "Cells copied from a spreadsheet",
          onPaste: () => setTimeout(readText),
        }),
        button("Read this", readText),
      ),
      more(
        "Type one day's quotes",
        h(
          "div",
          { className: "row" },
          templates.map(({ key, label }) =>
            button(label, () => startDraft({ kind: "template", content: key }), { key }),
          ),
        ),
      ),
    );
  };

  function Typed({ label, unit, value, onChange }) {
    const commit = ({ target }) =>
      target.value.trim() !== String(value ?? "") && onChange(target.value.trim() || undefined);
    const input = React.useRef();
    React.useEffect(() => void (input.current.value = value ?? ""), [value]);
    const onKeyDown = (event) => event.key === "Enter" && commit(event);
    return h(
      "label",
      { className: "box" },
      h("input", {
        ref: input,
        type: "text",
        placeholder: "Change",
        "aria-label": label,
        onBlur: commit,
        onKeyDown,
      }),
      h("span", { className: "unit" }, unit),
    );
  }

  function Chosen({ label, choices, value, onChange }) {
    return h(
      "select",
      {
        "aria-label": label,
        value: choices.findIndex(([answer]) => answer === value),
        onChange: ({ target }) => onChange(choices[target.value]?.[0]),
      },
      h("option", { value: -1 }, value === undefined ? "Change" : "Automatic"),
      choices.map(([, text], position) => h("option", { key: position, value: position }, text)),
    );
  }

  cdo.ReadingSettings = function ({ questions, rows, value, setProps }) {
    const control = ({ name, label, unit, choices }) => ({
      label,
      unit,
      choices,
      value: value[name],
      onChange: (answer) =>
        setProps({ value: JSON.parse(JSON.stringify({ ...value, [name]: answer })) }),
    });
    const asked = (question) => {
      const props = control(question);
      const answers = question.choices.map(([answer, text]) =>
        button(text, () => props.onChange(answer), { key: text }),
      );
      return h(
        "div",
        {
          key: question.name,
          className: "notice warning data-question",
          "data-question": question.name,
        },
        h("b", null, question.text),
        h(
          "div",
          { className: "row" },
          answers.length
            ? answers
            : [h(Typed, { key: 0, ...props }), button("Use this", null, { key: 1 })],
        ),
      );
    };
    const assumed = (row) =>
      h(
        "li",
        { key: row.name ?? row.text, "data-option": row.name },
        h("span", null, row.text),
        row.name && h(row.choices.length ? Chosen : Typed, control(row)),
      );
    return h(
      React.Fragment,
      null,
      questions.map(asked),
      rows.length > 0 &&
        h("h3", { className: "data-subheading" }, "Assumed, as the file does not say"),
      rows.length > 0 && h("ul", { className: "data-assumptions" }, rows.map(assumed)),
    );
  };

  function rowsOf(api) {
    const rows = [];
    api.forEachNode((node) => rows.push({ ...node.data }));
    return rows;
  }

  // Dash ignores a value that equals the last one, so each snapshot carries its time.
  const snapshot = (api) => ({ rows: rowsOf(api), at: Date.now() });

  /** Notes which cells were edited, and gives a market's other tranches its shared values. */
  function spreadEdit(api, { data, colDef }) {
    const { field, context } = colDef;
    const touched = rowsOf(api).filter(
      (row) => row.id === data.id || (context.shared && row.market === data.market),
    );
    const edited = (row) => [...new Set([...(row.edited ?? []), field])];
    api.applyTransaction({
      update: touched.map((row) => ({ ...row, [field]: data[field], edited: edited(row) })),
    });
  }

  function addRow(api, position) {
    const above = rowsOf(api)[position] ?? { market: "typed" };
    const blank = {
      upfront_pct: null,
      running_bp: null,
      note: null,
      attach_pct: above.detach_pct,
      detach_pct: null,
    };
    api.applyTransaction({
      add: [{ ...above, ...blank, id: `added ${Date.now()}` }],
      addIndex: position + 1,
    });
  }

  /** Buttons under the grid. It also marks the flagged `rows`, and sends edits to be checked. */
  cdo.GridTools = function ({ grid, rows }) {
    const [api, setApi] = React.useState(null);
    const changed = (ready) => {
      ready.refreshCells();
      set("data-edits", { data: snapshot(ready) });
    };
    React.useEffect(() => {
      window.dash_ag_grid.getApiAsync(grid).then((ready) => {
        ready.addEventListener(
          "cellValueChanged",
          (event) => (spreadEdit(ready, event), changed(ready)),
        );
        // Tab leaves the grid, which may hold thousands of cells. The arrow keys move within it.
        ready.setGridOption("tabToNextHeader", () => false);
        ready.setGridOption("tabToNextCell", (move) => move.editing && move.nextCellPosition);
        setApi(ready);
      });
    }, []);
    const change = (edit) => () => {
      edit(api.getFocusedCell()?.rowIndex ?? api.getDisplayedRowCount() - 1);
      changed(api);
    };
    const remove = (position) =>
      api.applyTransaction({ remove: rowsOf(api).slice(position, position + 1) });
    const marked = rows.map((id) => `#${grid} [row-id="${CSS.escape(id)}"]`).join(",");
    return h(
      "div",
      { className: "row" },
      button(
        "Add a tranche",
        change((position) => addRow(api, position)),
        { disabled: !api },
      ),
      button("Remove the row", change(remove), { disabled: !api }),
      h("span", { className: "footnote" }, "Type over a cell to change it. Arrow keys move."),
      marked && h("style", null, `${marked} { background: var(--flagged); }`),
    );
  };

  /** The grid's rows as they are now, with any cell that is still being typed in. */
  cdo.gridRows = async function (grid) {
    const api = await window.dash_ag_grid.getApiAsync(grid);
    api.stopEditing();
    await new Promise((resolve) => setTimeout(resolve, 20));
    return snapshot(api);
  };
})(window.cdodash);
