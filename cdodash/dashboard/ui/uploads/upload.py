"""What a visitor offers to be read. It stays in the browser, which sends it with each request."""

import base64
import binascii
from dataclasses import dataclass
from typing import ClassVar, Self

from cdodash import checks
from cdodash.readers import Upload
from cdodash.readers.sheets import MAX_BYTES, refuse_size


@dataclass(frozen=True)
class BrowserUpload:
    """`content` is a file in base64, or pasted text."""

    KINDS: ClassVar[tuple[str, ...]] = ("file", "text")

    kind: str
    content: str
    name: str
    size: float = 0

    @classmethod
    def of(cls, sent: object) -> Self:
        given = checks.instance("draft", sent, dict, "a table with its kind and content")
        return cls(
            checks.one_of("kind", given.get("kind"), cls.KINDS),
            checks.instance("content", given.get("content"), str, "text"),
            checks.instance("name", given.get("name", ""), str, "text"),
            checks.number("size", given.get("size", 0), 0),
        )

    def upload(self) -> Upload:
        if self.size > MAX_BYTES:
            refuse_size(f"is larger than {MAX_BYTES // 2**20} MB")
        if self.kind == "text":
            return Upload(self.content)
        try:
            return Upload(base64.b64decode(self.content, validate=True), self.name)
        except (binascii.Error, ValueError):
            checks.refuse("content", self.content, "a file in base64")
