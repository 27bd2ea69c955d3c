// Tables that can be copied, saved and sorted.
(function (cdo) {
  const h = React.createElement;
  const { inert, saveCsv } = cdo.files;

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
        cdo.Corner,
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

  /** A cell is its text and the value to sort by. Dash's own elements are too slow for 2,000 rows. */
  cdo.SortedTable = function ({ label, header, rows }) {
    const [[column, way], setOrder] = React.useState([1, -1]);
    const compare = (a, b) => (column ? a - b : a.localeCompare(b));
    const sorted = [...rows].sort((a, b) => way * compare(a[column][1], b[column][1]));
    const className = (i) => (i ? undefined : "text");
    const heading = (text, i) =>
      h(
        "th",
        {
          key: i,
          className: className(i),
          "aria-sort": i === column ? (way > 0 ? "ascending" : "descending") : undefined,
        },
        h(
          "button",
          { type: "button", onClick: () => setOrder([i, i === column ? -way : i ? -1 : 1]) },
          text,
        ),
      );
    const row = (cells, key) =>
      h(
        "tr",
        { key },
        cells.map(([text], i) => h("td", { key: i, className: className(i) }, text)),
      );
    const table = h(
      "table",
      null,
      h("thead", null, h("tr", null, header.map(heading))),
      h("tbody", null, sorted.map(row)),
    );
    return h(cdo.TableFrame, { label }, table);
  };
})(window.cdodash);
