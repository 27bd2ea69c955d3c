"""Names for results that a job works out and a later request picks up."""

from cdodash.storage.cache import code_version
from cdodash.storage.identifiers import digest


def signature(*inputs: object) -> str:
    """Names a result by what it answers, so that it is never shown for other settings or code."""
    return digest(repr((code_version(), inputs)))
