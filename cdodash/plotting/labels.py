"""Models and stored calibrations, as charts and switches name them."""

from cdodash.models.catalog import MODELS
from cdodash.storage.entries import SurfaceEntry

MODEL_LABELS = {key: kind.label or kind.name for key, kind in MODELS.items()}


def method_label(key: str, label: str) -> str:
    """A stored calibration's label, with the model named as it is on the switches."""
    return label.replace(MODELS[key].name, MODEL_LABELS[key], 1)


def surface_label(entry: SurfaceEntry) -> str:
    return method_label(entry.model, entry.label)
