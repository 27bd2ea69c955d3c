// A sheet as it was saved, with the role that the reader gave each column, to be corrected.
((cdo) => {
  const h = React.createElement;
  const UNUSED = "unused";
  const ROWS_ABOVE = 4;
  const CORRECTIONS = ["columns", "sheet", "table", "encoding"];
  const storage = cdo.memory("localStorage");

  const letters = (column) =>
    (column >= 26 ? letters(Math.floor(column / 26) - 1) : "") +
    String.fromCharCode(65 + (column % 26));

  const pick = (answers, names) =>
    Object.fromEntries(Object.entries(answers).filter(([name]) => names.includes(name)));

  /** The key under which a file's corrections are kept. A file with no headings has none. */
  function memoryKey(reader, { tables }) {
    if (!tables.some((table) => table.columns.some((column) => column.heading))) return null;
    const headings = tables.map((table) => table.columns.map(({ key }) => key.toLowerCase()));
    return `cdodash-corrections ${reader} ${JSON.stringify(headings)}`;
  }

  /** Those of the corrections kept under `key` that can apply to this file. */
  function recall(key, preview) {
    let kept = {};
    try {
      kept = pick(JSON.parse(storage.get(key)) ?? {}, CORRECTIONS);
    } catch {
      // What cannot be read is not applied.
    }
    if (!preview.encoding_guessed) delete kept.encoding;
    if (!preview.sheets.some((sheet) => sheet.name === kept.sheet)) delete kept.sheet;
    return kept;
  }

  /**
   * Applies the corrections made to an earlier file with these headings, and returns a function
   * that makes new ones. A correction can change the headings, so `memory` holds the first key.
   */
  cdo.useCorrections = ({ reader, preview, value, setValue }) => {
    const key = value.memory ? value.memory.key : preview && memoryKey(reader, preview);
    React.useEffect(() => {
      if (!preview?.first || !key || value.memory) return;
      const kept = recall(key, preview);
      if (Object.keys(kept).length) setValue({ ...value, ...kept, memory: { key, applied: true } });
    }, [preview]);
    return (changes) => {
      const next = { ...value, ...changes, memory: { key } };
      if (key) storage.set(key, JSON.stringify(pick(next, CORRECTIONS)));
      setValue(next);
    };
  };

  function Choice({ label, name, choices, value, onChange }) {
    const position = choices.findIndex(([answer]) => answer === value);
    const props = {
      value: Math.max(position, 0),
      "data-preview": name,
      onChange: ({ target }) => onChange(choices[target.value][0]),
    };
    const options = choices.map(([, text], key) => h("option", { key, value: key }, text));
    return h("label", null, `${label} `, h("select", props, options));
  }

  /** The lists that choose the sheet, the table and the encoding, where there is a choice. */
  function choosers({ preview, value, correct }) {
    const { sheets, tables, encoding, encodings } = preview;
    const chooser = (name, label, automatic, choices, resets) =>
      h(Choice, {
        key: name,
        name,
        label,
        choices: [[undefined, automatic], ...choices],
        value: value[name],
        onChange: (answer) => correct({ [name]: answer, ...resets }),
      });
    const names = sheets.map(({ name }) => [name, name]);
    const places = tables.map((table) => [table.number, tableLabel(table, sheets)]);
    const found = `${encoding || "Automatic"}${preview.encoding_guessed ? " (a guess)" : ""}`;
    const anew = { table: undefined, columns: undefined };
    return [
      (names.length > 1 || value.sheet) && chooser("sheet", "Sheet", "All", names, anew),
      (places.length > 1 || value.table) && chooser("table", "Table", "Automatic", places),
      (encoding || value.encoding || !sheets.length) &&
        chooser("encoding", "Encoding", value.encoding ? "Automatic" : found, encodings, anew),
    ];
  }

  const tableLabel = (table, sheets) =>
    sheets.length > 1 ? `${table.sheet}: ${table.label}` : table.label;

  function Role({ column, roles, value, correct }) {
    const name = column.heading || column.key;
    const given = value.columns?.[column.key];
    const set = (role) => correct({ columns: { ...value.columns, [column.key]: role } });
    function setDetail({ target }) {
      const detail = target.value.trim();
      if (detail !== column.detail) set(`${column.role} ${detail}`.trim());
    }
    const options = roles.map(([role, title]) =>
      h("option", { key: role, value: role, title }, role.replaceAll("_", " ")),
    );
    return h(
      "div",
      { className: "sheet-role", "data-column": column.key, "data-chosen": column.chosen },
      h(
        "select",
        {
          "aria-label": `Role of ${name}`,
          title: roles.find(([role]) => role === column.role)?.[1],
          value: given?.split(" ")[0] ?? column.role,
          onChange: ({ target }) => set(target.value || undefined),
        },
        given && h("option", { value: "" }, "Automatic"),
        options,
      ),
      column.role !== UNUSED &&
        h("input", {
          key: column.detail,
          type: "text",
          defaultValue: column.detail,
          "aria-label": `Tranche, tenor, side or unit of ${name}`,
          title: "Anything more about this column, such as 0-3%, 5Y, bid or bp.",
          onBlur: setDetail,
          onKeyDown: ({ key, target }) => key === "Enter" && target.blur(),
        }),
    );
  }

  function Cells({ sheet, table, ...rest }) {
    const start = table ? sheet.rows.findIndex(([line]) => line >= table.first_line) : 0;
    const rows = sheet.rows.slice(Math.max(0, start - ROWS_ABOVE));
    const width = Math.max(0, ...rows.map(([, cells]) => cells.length));
    const places = Array.from({ length: width }, (_, place) => place);
    const columns = new Map(table?.columns.map((column) => [column.number, column]));
    const role = (number) =>
      columns.has(number) && h(Role, { column: columns.get(number), ...rest });
    function className(line, place) {
      if (!table || line < table.first_line || line > table.last_line) return "outside";
      const column = columns.get(table.transposed ? line - 1 : place);
      const heading = table.heading_lines.includes(line) ? " heading" : "";
      return (column ? (column.role === UNUSED ? UNUSED : "used") : "outside") + heading;
    }
    const head = places.map((place) =>
      h("th", { key: place, scope: "col" }, letters(place), !table?.transposed && role(place)),
    );
    const body = rows.map(([line, cells]) =>
      h(
        "tr",
        { key: line },
        h("th", { scope: "row" }, line, table?.transposed && role(line - 1)),
        places.map((place) =>
          h("td", { key: place, className: className(line, place) }, cells[place]),
        ),
      ),
    );
    return h(
      "div",
      { className: "sheet-cells", tabIndex: 0, role: "group", "aria-label": "The sheet as saved" },
      h("table", null, h("thead", null, h("tr", null, h("td"), head)), h("tbody", null, body)),
    );
  }

  /** Steps through the tables, to look at one without choosing it. */
  function Pager({ preview, table, show }) {
    const { tables, sheets } = preview;
    const position = tables.indexOf(table);
    const step = (way, text, label) =>
      cdo.button(text, () => show(tables[position + way].number), {
        disabled: !tables[position + way],
        "aria-label": label,
      });
    return h(
      "span",
      { className: "sheet-pager" },
      step(-1, "←", "Show the previous table"),
      `${tableLabel(table, sheets)}: ${table.used ? "read" : "not read"}`,
      step(1, "→", "Show the next table"),
    );
  }

  /** `preview.doubtful` unfolds it, since the way out of a refusal is here. */
  cdo.SheetPreview = ({ preview, value, correct }) => {
    const [open, setOpen] = React.useState(true);
    const [shown, show] = React.useState(null);
    React.useEffect(() => {
      if (preview.doubtful) setOpen(true);
      if (preview.first) show(null);
    }, [preview]);
    React.useEffect(() => show(value.table), [value.table, value.sheet]);
    const { tables, sheets, roles } = preview;
    const onSheet = tables.filter((each) => !value.sheet || each.sheet === value.sheet);
    const table =
      tables.find((each) => each.number === shown) ?? tables.find((each) => each.used) ?? onSheet[0];
    const sheet = sheets.find(({ name }) => name === (table?.sheet ?? value.sheet)) ?? sheets[0];
    const undo = () => correct(Object.fromEntries(CORRECTIONS.map((name) => [name, undefined])));
    const corrected = CORRECTIONS.some((name) => value[name] !== undefined);
    const origin = value.memory?.applied
      ? "Your corrections to an earlier file with these headings were applied."
      : value.memory?.key && "Your corrections will apply to the next file with these headings.";
    const extent = sheet && `Showing ${sheet.rows.length} of ${sheet.row_count.toLocaleString("en")}`;
    return h(
      "details",
      { className: "sheet-preview", open, onToggle: ({ target }) => setOpen(target.open) },
      h("summary", null, sheet ? "How the columns were read" : "How the text was read"),
      h(
        "div",
        { className: "row" },
        choosers({ preview, value, correct }),
        table && tables.length > 1 && h(Pager, { preview, table, show }),
      ),
      sheet && h(Cells, { sheet, table, roles, value, correct }),
      h(
        "div",
        { className: "row footnote" },
        sheet?.row_count > sheet?.rows.length && h("span", null, `${extent} rows.`),
        corrected && h("span", { className: "sheet-corrected", role: "status" }, origin),
        corrected && cdo.button("Undo the corrections", undo),
      ),
    );
  };
})(window.cdodash);
