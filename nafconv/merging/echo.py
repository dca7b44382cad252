"""The echo: what the base would be if it were written in another format and read back.

What a file has in common with the echo, the export made. What the echo lacks, the format cannot
express. Only where a file departs from the echo does it say something of its own.
"""

from collections import Counter
from io import BytesIO
from typing import NamedTuple

from .. import registry
from ..api import read, write
from ..inventory import LAYERS, is_hint
from ..model import Document, flatten

_EXPORT_SHARE = 0.8


class Echo(NamedTuple):
    document: Document
    is_export: bool = False
    """Whether the other file is so like the echo that it must have been made from the base."""


def echo_of(base: Document, other: Document) -> Echo:
    """A format that holds everything gives the base itself.

    A writer's flags, such as `--ud`, leave their traces; the echo that comes closest is taken.
    """
    row = registry.all_formats().get(other.format or "")
    if row is None or not row.writes or not base.tokens or not other.tokens:
        return Echo(base)
    holds = getattr(row.load(), "HOLDS", {})
    if all(holds.get(layer) in ("native", "parked") for layer in LAYERS):
        return Echo(base)
    said = _values(other)
    echoes = []
    for options in ({}, *({each.name: True} for each in row.write_options if each.is_flag)):
        document = _round_trip(base, row.name, options)
        values = _values(document)
        shared, most = (values & said).total(), max(values.total(), said.total())
        distance = values.total() + said.total() - 2 * shared
        echoes.append((distance, Echo(document, shared >= _EXPORT_SHARE * most)))
        if not distance:
            break
    exports = [each for each in echoes if each[1].is_export] or echoes[:1]
    return min(exports, key=lambda each: each[0])[1]


def _round_trip(base: Document, format: str, options: dict[str, bool]) -> Document:
    buffer = BytesIO()
    write(base, buffer, format, **options)
    return read(BytesIO(buffer.getvalue()), format)


def _values(document: Document) -> Counter[tuple[str, str, str]]:
    return Counter(
        (annotation.kind, name, value)
        for annotation in flatten(document.layers.values())
        for name, value in annotation.features.items()
        if not is_hint(name)
    )
