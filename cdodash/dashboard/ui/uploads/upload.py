"""A file or pasted text. It stays in the browser, which sends it with each request."""

import base64
import binascii
from dataclasses import dataclass
from typing import ClassVar, Self

from cdodash import checks
from cdodash.readers import Upload
from cdodash.readers.sheets import MAX_BYTES, refuse_size

# Past these sizes, reading takes longer than starting a job does. A workbook is compressed.
_LARGE_TEXT_BYTES = 400_000
_LARGE_WORKBOOK_BYTES = 120_000
_ZIP_IN_BASE64 = "UEsDB"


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
        """What the browser sent, checked."""
        given = checks.instance("draft", sent, dict, "a table with its kind and content")
        return cls(
            checks.one_of("kind", given.get("kind"), cls.KINDS),
            checks.instance("content", given.get("content"), str, "text"),
            checks.instance("name", given.get("name", ""), str, "text"),
            checks.number("size", given.get("size", 0), 0),
        )

    @property
    def subject(self) -> str:
        """What a sentence about it starts with."""
        return self.name if self.kind == "file" else "The pasted text"

    @property
    def is_large(self) -> bool:
        """Whether it should be read in a job, with a progress bar and Cancel."""
        if self.kind != "file":
            return len(self.content) > _LARGE_TEXT_BYTES
        is_workbook = self.content.startswith(_ZIP_IN_BASE64)
        limit = _LARGE_WORKBOOK_BYTES if is_workbook else _LARGE_TEXT_BYTES
        return len(self.content) * 3 / 4 > limit

    def upload(self) -> Upload:
        """It as the readers take it."""
        if self.size > MAX_BYTES:
            refuse_size(f"is larger than {MAX_BYTES // 2**20} MB")
        if self.kind == "text":
            return Upload(self.content)
        try:
            return Upload(base64.b64decode(self.content, validate=True), self.name)
        except (binascii.Error, ValueError):
            checks.refuse("content", self.content, "a file in base64")
