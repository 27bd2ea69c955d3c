// The Price page: the way in for a list of names, a sorted table, and a long job's results.
(function (cdo) {
  const h = React.createElement;
  const set = (id, props) => window.dash_clientside.set_props(id, props);

  /** The file input covers its label, so the browser itself takes a file that is dropped there. */
  cdo.NameSources = function ({ limit, settings, setProps }) {
    const pasted = React.useRef();
    const start = (draft) => (set(settings, { value: {} }), setProps({ draft: { ...draft, at: Date.now() } }));
    const readText = () => start({ kind: "text", content: pasted.current.value });
    const choose = ({ target }) => (target.files[0] && cdo.readFile(target.files[0], limit, start), (target.value = ""));
    const area = { id: "price-paste", ref: pasted, rows: 4, wrap: "off", "aria-label": "Names copied from a spreadsheet" };
    return h(
      "div",
      { className: "price-form price-sources" },
      h(
        "label",
        { className: "data-drop" },
        h("input", { type: "file", id: "price-file", onChange: choose }),
        h("b", null, "Drop your list of names, or choose it"),
        h("small", null, "CSV, TSV or xlsx: names and spreads, and any recoveries and weights"),
      ),
      h(
        "details",
        { className: "more" },
        h("summary", null, "Paste from a spreadsheet"),
        h(
          "div",
          { className: "more-body" },
          h("textarea", { ...area, placeholder: "Name\tSpread 5Y\tRecovery\tWeight", onPaste: () => setTimeout(readText) }),
          h("button", { type: "button", className: "button", onClick: readText }, "Read this"),
        ),
      ),
    );
  };

  /** It keeps a date that was chosen, and otherwise takes the market's, or else the last. */
  cdo.DateChoice = function ({ dates, usual, value, setProps }) {
    const date = [value, usual, dates.at(-1)].find((each) => dates.includes(each)) ?? null;
    React.useEffect(() => setProps({ value: date }), [date]);
    if (dates.length < 2) return null;
    const onChange = ({ target }) => setProps({ value: target.value });
    const options = dates.map((each) => h("option", { key: each }, each));
    return h("select", { "aria-label": "The date to take", value: date, onChange }, options);
  };

  /** A cell is its text and the value to sort by. Dash's own elements are too slow for 2,000 rows. */
  cdo.SortedTable = function ({ label, header, rows }) {
    const [[column, way], setOrder] = React.useState([1, -1]);
    const compare = (a, b) => (column ? a - b : a.localeCompare(b));
    const sorted = [...rows].sort((a, b) => way * compare(a[column][1], b[column][1]));
    const className = (i) => (i ? undefined : "text");
    const heading = (text, i) =>
      h(
        "th",
        { key: i, className: className(i), "aria-sort": i === column ? (way > 0 ? "ascending" : "descending") : undefined },
        h("button", { type: "button", onClick: () => setOrder([i, i === column ? -way : i ? -1 : 1]) }, text),
      );
    const row = (cells, key) => h("tr", { key }, cells.map(([text], i) => h("td", { key: i, className: className(i) }, text)));
    const table = h("table", null, h("thead", null, h("tr", null, header.map(heading))), h("tbody", null, sorted.map(row)));
    return h(cdo.TableFrame, { label }, table);
  };

  /** A part is dropped if one of its settings changed while it was being worked out. */
  cdo.showPriced = function (parts, isLast) {
    const { values, same } = cdo.state;
    const current = (parts ?? []).filter(({ settings }) => Object.entries(settings).every(([name, value]) => same(values.get()[name], value)));
    for (const [id, property, value] of current.flatMap((part) => part.outputs)) set(id, { [property]: value });
    if (isLast && current.length === parts.length) set("price-waiting", { hidden: true });
  };
})(window.cdodash);
