"""Models and stored calibrations, as charts and switches name them."""

from cdodash.models.catalog import MODELS
from cdodash.storage.entries import SurfaceEntry

MODEL_LABELS = {"gaussian": "Gaussian", "gamma": "Gamma", "nig": "NIG", "double_t": "Double t"}


def method_label(key: str, label: str) -> str:
    """A stored calibration's label, with the model named as it is on the switches."""
    return label.replace(MODELS[key].name, MODEL_LABELS[key], 1)


def surface_label(entry: SurfaceEntry) -> str:
    return method_label(entry.model, entry.label)
