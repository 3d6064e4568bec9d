"""The yardstick of `benchmarks.slider`: a plain Dash app whose callback returns a ready-made figure."""

import json
import sys
from pathlib import Path

import dash_mantine_components as dmc
from dash import Dash, Input, Output, dcc

from components.figures import CONFIG
from components.server import serving

if __name__ == "__main__":
    # Two figures in turn, as Plotly would skip drawing one that has not changed.
    figures = json.loads(Path(sys.argv[1]).read_bytes())
    size = {"width": 960, "height": figures[0]["layout"]["height"]}
    app = Dash(__name__, compress=True)
    app.layout = dmc.MantineProvider(
        [
            dmc.Slider(id="slider", value=0, updatemode="drag"),
            dcc.Graph(id="graph", config=CONFIG, style=size),
        ]
    )
    app.callback(Output("graph", "figure"), Input("slider", "value"))(lambda value: figures[value % 2])
    app.server.add_url_rule("/healthz", view_func=lambda: "ok")
    serving.main(app.server, [])
