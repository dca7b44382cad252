"""Output: staged while a writer works, so that it appears whole or not at all."""

import os
from pathlib import Path
from typing import BinaryIO

Writable = str | os.PathLike[str] | BinaryIO


class Target:
    """Where a writer puts its bytes. Nothing is visible until `commit`."""

    def __init__(self, destination: Writable) -> None:
        self.path = Path(destination) if isinstance(destination, str | os.PathLike) else None
        self.name = str(self.path or getattr(destination, "name", "<stream>"))
        self._destination = destination
        self._chunks: list[bytes] = []
        self._companions: list[Target] = []

    def write(self, data: bytes) -> None:
        self._chunks.append(data)

    def companion(self, name: str) -> "Target":
        """Another file in the same folder, committed with this one."""
        assert self.path is not None
        self._companions.append(Target(self.path.with_name(name)))
        return self._companions[-1]

    def commit(self) -> None:
        for companion in self._companions:
            companion.commit()
        if isinstance(self._destination, str | os.PathLike):
            Path(self._destination).parent.mkdir(parents=True, exist_ok=True)
            Path(self._destination).write_bytes(b"".join(self._chunks))
        else:
            self._destination.write(b"".join(self._chunks))
