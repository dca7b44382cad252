"""Reading, writing and converting: every conversion is `write(repair(read(x)))`."""

from collections.abc import Iterator
from typing import Any

from . import registry
from .model import Document
from .repair import repair
from .report import Report
from .source import Readable, Source
from .target import Target, Writable


def read_all(
    origin: Readable, format: str | None = None, *, encoding: str | None = None, **options: Any
) -> Iterator[Document]:
    """Read each document of a file, repaired. `document.report` says how."""
    source = Source(origin, encoding=encoding)
    row = registry.by_name(format) if format else registry.detect(source)
    module, report = row.load(), Report()
    if hasattr(module, "read_all"):
        documents = module.read_all(source, report, **options)
    else:
        documents = [module.read(source, report, **options)]
    for document in documents:
        document.name, document.format = document.name or source.name, row.name
        document.report.extend(report.take())
        repair(document, document.report)
        yield document


def read(origin: Readable, format: str | None = None, **options: Any) -> Document:
    """Read a file that holds one document."""
    (document,) = read_all(origin, format, **options)
    return document


def write(
    document: Document, destination: Writable, format: str | None = None, **options: Any
) -> Report:
    """Write a document. The report covers its reading too."""
    target = Target(destination)
    row = registry.by_name(format) if format else registry.by_extension(target.name)
    assert row is not None
    report = Report()
    report.extend(document.report)
    row.load().write(document, target, report, **options)
    target.commit()
    return report


def convert(origin: Readable, destination: Writable, **options: Any) -> Report:
    return write(read(origin), destination, **options)
