// The Cash CDO page's deal: a grid of notes, a form of terms, and the file that holds them.
// The cells are text. The server reads and checks them, and packs a good deal into the address.
((cdo) => {
  const h = React.createElement;

  cdo.DealFile = ({ limit, setProps }) =>
    h(cdo.DropZone, {
      id: "cash-drop",
      title: "Drop a deal file",
      hint: "JSON or TOML",
      limit,
      start: (file) => setProps({ file: { ...file, at: Date.now() } }),
    });

  const chosenDeal = () => {
    const { deal, terms } = cdo.state.values.get();
    return { deal, terms };
  };

  /** The deals that came before this one, so that no edit or dropped file loses work. */
  function useUndo() {
    const [past, setPast] = React.useState([]);
    const present = React.useRef();
    React.useEffect(() => {
      present.current = chosenDeal();
      return cdo.state.values.subscribe(() => {
        const before = present.current;
        present.current = chosenDeal();
        if (before.deal && !cdo.state.same(before, present.current))
          setPast((earlier) => [...earlier, before]);
      });
    }, []);
    function undo() {
      present.current = past.at(-1);
      setPast(past.slice(0, -1));
      cdo.state.change(present.current);
    }
    return past.length ? undo : null;
  }

  /** The cells as typed. The server's copy of our own edit must not overwrite further typing. */
  function useDraft({ form, verdict, setProps }) {
    const [draft, setDraft] = React.useState(null);
    const own = React.useRef(new Set());
    const sent = React.useRef();
    function revert() {
      own.current.clear();
      sent.current = form.draft;
      setDraft(form.draft);
      if (verdict) setProps({ verdict: null });
    }
    React.useEffect(() => void (verdict?.key && own.current.add(verdict.key)), [verdict]);
    React.useEffect(() => void (form && !own.current.has(form.key) && revert()), [form]);
    function commit(next) {
      setDraft(next);
      if (cdo.state.same(next, sent.current)) return;
      sent.current = next;
      setProps({ edited: { ...next, at: Date.now() } });
    }
    return { draft, type: setDraft, commit, revert };
  }

  /** Enter and the up and down arrows move within a column, as in a spreadsheet. */
  function moveInColumn(event) {
    const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const cell = event.target.closest("td");
    const row = cell.closest("tbody").rows[cell.parentElement.sectionRowIndex + step];
    row?.cells[cell.cellIndex].querySelector("input")?.select();
    row?.cells[cell.cellIndex].querySelector("input")?.focus();
  }

  function input({ draft, type, commit }, withValue, props) {
    return h("input", {
      type: "text",
      autoComplete: "off",
      spellCheck: false,
      ...props,
      onChange: (event) => type(withValue(event.target.value)),
      onBlur: () => commit(draft),
      onKeyDown(event) {
        if (event.key === "Enter") commit(draft);
        props.onKeyDown?.(event);
      },
    });
  }

  function NotesGrid({ editing, columns, most, faults }) {
    const { draft, commit } = editing;
    const { notes } = draft;
    const withNotes = (next) => ({ ...draft, notes: next });
    const paste = (row, column) => (event) => {
      const text = event.clipboardData.getData("text").replace(/[\r\n]+$/, "");
      if (!/[\t\r\n]/.test(text)) return;
      event.preventDefault();
      const next = [...notes];
      text.split(/\r\n?|\n/).forEach((line, down) => {
        const cells = line.split("\t");
        const entries = columns.slice(column, column + cells.length).map(({ key }, i) => [key, cells[i]]);
        next[row + down] = { ...next[row + down], ...Object.fromEntries(entries) };
      });
      commit(withNotes(next));
    };
    const cell = (note, row) => (column, position) => {
      const withValue = (value) => withNotes(notes.with(row, { ...note, [column.key]: value }));
      const box = input(editing, withValue, {
        value: note[column.key] ?? "",
        inputMode: position ? "decimal" : "text",
        "aria-label": `${column.label}, row ${row + 1}`,
        "aria-invalid": faults.includes(`notes[${row}].${column.key}`),
        onKeyDown: moveInColumn,
        onPaste: paste(row, position),
      });
      return h("td", { key: column.key }, box);
    };
    const insert = (row) => commit(withNotes(notes.toSpliced(row + 1, 0, {})));
    const remove = (row) => commit(withNotes(notes.toSpliced(row, 1)));
    const tool = (sign, label, onClick, disabled) => {
      const props = { className: "icon-button", "aria-label": label, title: label };
      return h("button", { type: "button", ...props, onClick, disabled }, sign);
    };
    const line = (note, row) =>
      h(
        "tr",
        { key: row },
        columns.map(cell(note, row)),
        h(
          "td",
          null,
          tool("+", `Add a note below row ${row + 1}`, () => insert(row), notes.length >= most),
          tool("−", `Remove row ${row + 1}`, () => remove(row), notes.length < 2),
        ),
      );
    const heading = ({ key, label, unit, help }) =>
      h("th", { key, title: help, scope: "col" }, unit ? `${label} (${unit})` : label);
    return h(
      "table",
      { className: "cash-grid", "aria-label": "Notes, senior first" },
      h("thead", null, h("tr", null, columns.map(heading), h("td"))),
      h("tbody", null, notes.map(line)),
    );
  }

  function Term({ editing, cell, faults }) {
    const { draft, commit } = editing;
    const id = React.useId();
    const withValue = (value) => ({ ...draft, terms: { ...draft.terms, [cell.key]: value } });
    const shared = { id, value: draft.terms[cell.key], "aria-describedby": `${id}tip` };
    const options = Object.entries(cell.options ?? {}).map(([value, label]) =>
      h("option", { key: value, value }, label),
    );
    const choose = (event) => commit(withValue(event.target.value));
    const invalid = faults.includes(cell.key);
    const control = cell.options
      ? h("select", { ...shared, value: shared.value || "false", onChange: choose }, options)
      : h(
          "span",
          { className: "box" },
          input(editing, withValue, { ...shared, "aria-invalid": invalid }),
          h("span", { className: "unit" }, cell.unit),
        );
    const props = { text: cell.help, tipId: `${id}tip`, "data-term": cell.key };
    const className = invalid ? "field invalid" : "field";
    return h(cdo.Explained, { ...props, className }, h("label", { htmlFor: id }, cell.label), control);
  }

  function saveFile({ file, draft }) {
    cdo.files.saveText(`deal ${draft.terms.name}`, "json", "application/json", `${file}\n`);
  }

  cdo.DealEditor = (props) => {
    const { id, form, verdict, groups, most } = props;
    const editing = useDraft(props);
    const undo = useUndo();
    if (!editing.draft) return h("div", { id });
    const faults = verdict?.cells ?? [];
    const applies = (cell) => cell.kinds.includes(editing.draft.terms.kind);
    const group = ({ title, cells }) =>
      h(
        "fieldset",
        { key: title },
        h("legend", null, title),
        cells.filter(applies).map((cell) => h(Term, { key: cell.key, editing, cell, faults })),
      );
    function back() {
      editing.revert();
      if (!verdict?.error) undo();
    }
    const fault =
      verdict?.error &&
      h(
        "div",
        { className: "notice error", role: "alert" },
        `${verdict.error} Until then, the figures are for the last good deal.`,
      );
    return h(
      "div",
      { id, className: "cash-editor" },
      h(NotesGrid, { editing, columns: props.columns.filter(applies), most, faults }),
      fault,
      h("div", { className: "cash-terms" }, groups.map(group)),
      h(
        "div",
        { className: "row" },
        cdo.button("Save as a file", () => saveFile(form), { disabled: Boolean(fault) }),
        cdo.button("Undo", back, { disabled: !(undo || fault) }),
        h("span", { className: "footnote" }, "The equity is what the notes leave of the pool's par."),
      ),
    );
  };
})(window.cdodash);
