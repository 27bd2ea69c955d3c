"""Each name's loading on the common factor, as a file or pasted text."""

import re

from cdodash.readers.findings import Log
from cdodash.readers.notation import open_upload
from cdodash.readers.numbers import to_fraction
from cdodash.readers.options import Options
from cdodash.readers.sheets import Upload

_SPACED = re.compile(r"[-+.\d% ]+")


def read_loadings(upload: Upload) -> list[float]:
    """One row of figures, or one column with any heading and names. Percents need their sign."""
    if isinstance(upload.content, str) and _SPACED.fullmatch(upload.content.strip()):
        upload = Upload("\t".join(upload.content.split()))
    sheets, notation = open_upload(upload, Options(), Log())
    sheet = sheets[0]
    found = [
        (row, [number for _, cell in row.filled() if (number := notation.number(cell))])
        for row in sheet.rows
    ]
    if found and not found[0][1]:
        del found[0]  # The heading.
    if not found:
        raise ValueError("No loadings were found. Give one figure for each name")
    for row, numbers in found:
        if not numbers or (len(found) > 1 and len(numbers) > 1):
            place = sheet.place(row.line)
            raise ValueError(f"Each name needs one loading, but {place} has {len(numbers)} figures")
    loadings = [to_fraction(n.value, n.unit or "fraction") for _, numbers in found for n in numbers]
    if beyond := [loading for loading in loadings if abs(loading) > 1]:
        raise ValueError(f"A loading must be from -1 to 1, or have a % sign, not {beyond[0]:g}")
    return loadings
