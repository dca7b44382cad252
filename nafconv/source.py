"""Input: one place that opens, decompresses and decodes what every reader reads."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from .errors import NafconvError
from .report import Code, Report

Readable = str | os.PathLike[str] | BinaryIO

UNREADABLE = Code(
    "unreadable",
    "error",
    "the input cannot be read",
    "Check the path and its permissions.",
)


class Source:
    """A file or binary stream, with compression and encoding taken care of."""

    def __init__(
        self, origin: Readable, *, name: str | None = None, encoding: str | None = None
    ) -> None:
        self.path = Path(origin) if isinstance(origin, str | os.PathLike) else None
        self.name = name or str(self.path or getattr(origin, "name", "<stream>"))
        self.encoding = encoding
        self._origin = origin
        self._data: bytes | None = None

    def bytes(self) -> bytes:
        """The whole content, decompressed."""
        if self._data is None:
            origin = self._origin
            try:
                is_path = isinstance(origin, str | os.PathLike)
                data = Path(origin).read_bytes() if is_path else origin.read()
            except OSError as error:
                raise NafconvError(UNREADABLE, str(error.strerror), self.name) from None
            if data.startswith(b"\x1f\x8b"):
                import gzip

                data = gzip.decompress(data)
            self._data = data
        return self._data

    def head(self) -> str:
        """The start of the content, decoded leniently, for recognising the format."""
        return self.bytes()[:65536].decode(self.encoding or "utf-8-sig", "replace")

    def text(self, report: Report) -> str:
        """The whole content, decoded, with its line ends as they are."""
        return self.bytes().decode(self.encoding or "utf-8-sig")

    def lines(self, report: Report) -> Iterator[str]:
        """The decoded lines without their ends, streamed. Only LF, CRLF and CR end a line."""
        for line in self.bytes().splitlines():
            yield line.decode(self.encoding or "utf-8-sig")
