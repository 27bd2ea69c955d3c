"""Names for results that a job works out and a later request picks up."""

import hashlib

from cdodash.storage.cache import code_version


def signature(*inputs: object) -> str:
    """Names a result by what it answers, so that it is never shown for other settings or code."""
    return hashlib.sha256(repr((code_version(), inputs)).encode()).hexdigest()[:32]
