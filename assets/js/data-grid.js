// Editing quotes in the Data page's grid.
(function (cdo) {
  const h = React.createElement;
  const { button } = cdo;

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
      dash_clientside.set_props("data-edits", { data: snapshot(ready) });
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
