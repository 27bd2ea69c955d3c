"""The stored skew over time, framed for a small, wide panel."""

import datetime as dt

from cdodash.plotting import base
from cdodash.plotting.skew_surface import sheet_of, surface_figure
from cdodash.storage import catalog
from cdodash.storage.entries import SurfaceEntry

_VIEW = {
    "aspectratio": {"x": 1.5, "y": 2.0, "z": 1.1},
    "camera": {"eye": {"x": -2.2, "y": -1.95, "z": 0.6}, "center": {"x": 0, "y": 0, "z": -0.33}},
}


def surface_chart(entry: SurfaceEntry | None, date: dt.date) -> base.Figure:
    if entry is None:
        return base.message("This history has no stored calibration. The History page makes one.")
    sheet = sheet_of(catalog.surface(entry.id))
    figure = surface_figure([sheet], date)
    notes = figure.get("notes", [""])
    if date in sheet.dates and len(sheet.dates) > 1:
        notes[0] += f" The bold line is {date}."
    if entry.out_of_date:
        notes[0] += " Some quotes have changed since it was calibrated."
    if scene := figure["layout"].get("scene"):
        scene.update(_VIEW)
        # The full titles would be clipped.
        scene["xaxis"] |= base.axis("Strike (%)")
        scene["zaxis"] |= base.axis("Correlation (%)", nticks=4)
        figure |= {"narrow": {}, "sceneRoom": {"aspect": 1.3, "labels": 125}}
    return figure
