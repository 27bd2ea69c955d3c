"""A bare Dash app: one slider that redraws three charts from constants in a JSON file."""

import json
import sys
from pathlib import Path

from dash import Dash, Input, Output, dcc, html
from waitress.server import create_server

if __name__ == "__main__":
    frames = json.loads(Path(sys.argv[1]).read_text())
    names = list(frames[0])
    app = Dash()
    slider = dcc.Slider(0, 99, 1, value=45, id="rho", updatemode="drag", allow_direct_input=False)
    graphs = [dcc.Graph(id=name, config={"displayModeBar": False}) for name in names]
    app.layout = html.Div([slider, html.Div(graphs, style={"display": "flex", "flexWrap": "wrap"})])

    @app.callback([Output(name, "figure") for name in names], Input("rho", "value"))
    def redraw(rho: int) -> list[dict]:
        return list(frames[rho % len(frames)].values())

    server = create_server(app.server, host="127.0.0.1", port=0)
    print(f"http://127.0.0.1:{server.effective_port}", file=sys.stderr, flush=True)
    server.run()
