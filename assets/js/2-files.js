// Saving a chart's or a table's numbers.
(function (cdo) {
  /** Plotly's markup and escapes, back to the text that they stand for. */
  const plain = (markup) =>
    new DOMParser().parseFromString(String(markup ?? "").replaceAll("<br>", " "), "text/html").body
      .textContent;

  /** A spreadsheet would run text that starts like a formula. */
  const inert = (text) =>
    /^[=+\-@\t\r]/.test(text) && !/^[-+][\d.,e+-]+(%| bp)?$/.test(text) ? `'${text}` : text;
  const quoted = (text) => (/[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

  function save(label, extension, address) {
    const name = label
      .toLowerCase()
      .replace(/[^a-z0-9]+/g, "-")
      .replace(/^-|-$/g, "");
    Object.assign(document.createElement("a"), {
      href: address,
      download: `${name}.${extension}`,
    }).click();
  }

  function saveText(label, extension, type, text) {
    const address = URL.createObjectURL(new Blob([text], { type }));
    save(label, extension, address);
    setTimeout(() => URL.revokeObjectURL(address), 60000);
  }

  function saveCsv(label, rows) {
    const text = rows
      .map((row) => row.map((cell) => quoted(inert(String(cell ?? "")))).join(","))
      .join("\r\n");
    saveText(label, "csv", "text/csv", `\ufeff${text}\r\n`);
  }

  /** A row for each point. `figure.columns` renames the columns, and `figure.csv` replaces it all. */
  function rowsOf({ data, layout, columns, csv }) {
    if (csv) return csv;
    const traces = data.filter((trace) => trace.meta?.csv !== false && trace.x);
    const grids = traces.filter((trace) => Array.isArray(trace.z?.[0]));
    const axes = layout.scene ?? layout;
    const title = (name) => plain(axes[`${name}axis`]?.title?.text) || name;
    const series = (trace) => plain(trace.meta?.series ?? trace.name);
    if (grids.length) {
      const depth =
        plain((grids[0].colorbar ?? layout.coloraxis?.colorbar)?.title?.text) || title("z");
      const cells = (trace) =>
        trace.z.flatMap((row, j) => row.map((z, i) => [series(trace), trace.x[i], trace.y[j], z]));
      return [columns ?? ["Series", title("x"), title("y"), depth], ...grids.flatMap(cells)];
    }
    const points = (trace) => {
      const name = series(trace);
      return trace.x.map((x, i) => [name, x, trace.y[i]]);
    };
    return [columns ?? ["Series", title("x"), title("y")], ...traces.flatMap(points)];
  }

  cdo.files = { plain, inert, save, saveText, saveCsv, rowsOf };
})(window.cdodash);
