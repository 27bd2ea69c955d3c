// Editing quotes in the Data page's grid.
(function (cdo) {
  const h = React.createElement;
  const { button } = cdo;

  function rowsOf(api) {
    const rows = [];
    api.forEachNode((node) => rows.push({ ...node.data }));
    return rows;
  }

  const PHONE = matchMedia("(max-width: 760px)");
  // The columns that a phone shows, each with its share of the width.
  const ON_A_PHONE = { attach_pct: 5, detach_pct: 5, upfront_pct: 8, running_bp: 6 };
  const isBlank = (value) => String(value ?? "").trim() === "";

  // Dash ignores a value that equals the last one, so each snapshot carries its time.
  const snapshot = (api) => ({ rows: rowsOf(api), at: Date.now() });

  /** Notes which cells were edited, and gives a market's other tranches its shared values. */
  function spreadEdit(api, data, { field, context }, value) {
    const touched = rowsOf(api).filter(
      (row) => row.id === data.id || (context.shared && row.market === data.market),
    );
    // A maturity that no series stands behind was typed or read, so it is never emptied.
    const follows = (name) => name !== "maturity" || !isBlank(data.series);
    const emptied = isBlank(value) ? [] : context.overrules.filter(follows);
    const cells = { ...Object.fromEntries(emptied.map((name) => [name, null])), [field]: value };
    const edited = (row) => [...new Set([...(row.edited ?? []), ...Object.keys(cells)])];
    api.applyTransaction({
      update: touched.map((row) => ({ ...row, ...cells, edited: edited(row) })),
    });
  }

  /** A phone shows each tranche's own cells, beside its date and tenor, and no more. */
  function fitColumns(api, columns) {
    const market = {
      colId: "market",
      headerName: "Market",
      editable: false,
      flex: 0,
      width: 72,
      cellClass: "data-market-cell",
      valueGetter: ({ data }) => `${data.date ?? ""}\n${data.tenor ?? ""}Y`,
    };
    const narrow = (column) => ({
      ...column,
      minWidth: 44,
      flex: ON_A_PHONE[column.field],
      hide: !ON_A_PHONE[column.field],
    });
    const wide = (column) => ({ ...column, hide: false });
    const [number, ...rest] = columns;
    const phone = [{ ...number, width: 32, minWidth: 32 }, market, ...rest.map(narrow)];
    api.setGridOption("columnDefs", PHONE.matches ? phone : columns.map(wide));
    api.setGridOption("singleClickEdit", PHONE.matches);
  }

  /** The cells that a phone's grid has no room for, of the row that was last touched. */
  function MarketFields({ columns, row, onEdit }) {
    const field = (column) => {
      const shown = String(row[column.field] ?? "");
      const commit = ({ target }) => target.value !== shown && onEdit(column, target.value);
      return h(
        "label",
        { key: `${row.id} ${column.field} ${shown}` },
        column.headerName,
        h("input", {
          type: "text",
          defaultValue: shown,
          "data-column": column.field,
          onBlur: commit,
          onKeyDown: ({ key, target }) => key === "Enter" && target.blur(),
        }),
      );
    };
    const hidden = columns.filter((column) => column.field && !ON_A_PHONE[column.field]);
    return h(
      "fieldset",
      { className: "data-market-fields" },
      h("legend", null, "The chosen row's market"),
      hidden.map(field),
    );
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

  /** Buttons under the grid. It also marks the `flagged` rows, and sends `edits` to be checked. */
  cdo.GridTools = function ({ grid, flagged, edits, setProps }) {
    const [{ api, columns }, setGrid] = React.useState({});
    const [, redraw] = React.useReducer((count) => count + 1, 0);
    const latest = React.useRef();
    latest.current = edits;
    function changed(ready, ...gone) {
      ready.refreshCells();
      const removed = [...(latest.current?.removed ?? []), ...gone];
      setProps({ edits: { ...latest.current, ...snapshot(ready), removed } });
    }
    React.useEffect(() => {
      window.dash_ag_grid.getApiAsync(grid).then((ready) => {
        const all = ready.getGridOption("columnDefs");
        ready.addEventListener("cellValueChanged", ({ data, colDef }) => {
          spreadEdit(ready, data, colDef, data[colDef.field]);
          changed(ready);
        });
        for (const event of ["cellFocused", "rowDataUpdated"])
          ready.addEventListener(event, () => PHONE.matches && redraw());
        // Tab leaves the grid, which may hold thousands of cells. The arrow keys move within it.
        ready.setGridOption("tabToNextHeader", () => false);
        ready.setGridOption("tabToNextCell", (move) => move.editing && move.nextCellPosition);
        PHONE.addEventListener("change", () => (fitColumns(ready, all), redraw()));
        if (PHONE.matches) fitColumns(ready, all);
        setGrid({ api: ready, columns: all });
      });
    }, []);
    const position = () => api.getFocusedCell()?.rowIndex ?? api.getDisplayedRowCount() - 1;
    function add() {
      addRow(api, position());
      changed(api);
    }
    function remove() {
      const rows = rowsOf(api).slice(position(), position() + 1);
      api.applyTransaction({ remove: rows });
      changed(api, ...rows.filter((row) => !row.id.startsWith("added ")).map((row) => row.slot));
    }
    const chosen =
      api &&
      PHONE.matches &&
      (api.getDisplayedRowAtIndex(api.getFocusedCell()?.rowIndex ?? 0) ?? api.getDisplayedRowAtIndex(0))?.data;
    function onEdit(column, value) {
      spreadEdit(api, chosen, column, value);
      changed(api);
    }
    const marked = flagged.map((id) => `#${grid} [row-id="${CSS.escape(id)}"]`).join(",");
    return h(
      "div",
      { className: "row", "data-no-report": true },
      button("Add a tranche", add, { disabled: !api }),
      button("Remove the row", remove, { disabled: !api }),
      h("span", { className: "footnote" }, "Type over a cell to change it. Arrow keys move."),
      chosen && h(MarketFields, { columns, row: chosen, onEdit }),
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
