"""The grid of quotes. assets/js/data-grid.js handles its edits, and its layout on a phone."""

from typing import Any

import dash_ag_grid

from cdodash.dashboard.pages.data.grid_rows import COLUMNS, TRANCHE_COLUMNS

ID = "data-grid"
# The widget under the grid. Its `edits` are None until the user changes something.
EDITS = "data-edits"


def grid() -> Any:
    """An empty grid. An edit in a `shared` column is copied to the market's other rows."""
    number = {"headerName": "Row", "colId": "row", "editable": False}
    number |= {"valueGetter": {"function": "params.node.rowIndex + 1"}}
    columns = [
        number | {"width": 48, "minWidth": 40, "flex": 0, "cellClass": "data-row-number"},
        *(
            {"field": name, "headerName": column.heading, "minWidth": column.width}
            | {"context": {"shared": name not in TRANCHE_COLUMNS, "overrules": column.overrules}}
            | ({} if column.is_text else {"type": "rightAligned"})
            for name, column in COLUMNS.items()
        ),
    ]
    return dash_ag_grid.AgGrid(
        id=ID,
        columnDefs=columns,
        rowData=[],
        getRowId="params.data.id",
        defaultColDef={
            "editable": True,
            "sortable": False,
            "suppressMovable": True,
            "flex": 1,
            "cellDataType": False,
            "wrapHeaderText": True,
        },
        dashGridOptions={
            "stopEditingWhenCellsLoseFocus": True,
            "enterNavigatesVerticallyAfterEdit": True,
            "animateRows": False,
            "rowHeight": 30,
            "headerHeight": 42,
        },
        style={"height": None},
        className="data-grid",
    )
