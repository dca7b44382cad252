"""Reading: our own annotation spaces exactly, and all others by the tables in `schemes`."""

import re
from contextlib import suppress
from pathlib import Path

from nafconv.errors import NafconvError
from nafconv.model import Document
from nafconv.report import Code, Report
from nafconv.source import Source

from .anchors import fit_regions, recount, restore_line_ends
from .decoding import decode
from .fileset import FileSet
from .header import describe
from .interpret import interpret
from .linking import link
from .spelling import CONTENT, STRUCTURE

RECORDING = Code(
    "graf-recording",
    "error",
    "the GrAF annotates a recording or an image, and not a text",
    "Export it from its tool with a transcript as the primary data, anchored in characters.",
)
UNANCHORED = Code(
    "graf-unanchored",
    "error",
    "no annotation of the GrAF is anchored in a text",
    "Supply the file that holds its regions, or export it again with regions over a text.",
)


def read(source: Source, report: Report, *, allow_outside_paths: bool = False) -> Document:
    files = FileSet(source, report, allow_outside_paths)
    header = files.header
    if header.is_recording:
        cause = f"its annotations are anchored in video, sound or an image ({header.text})"
        raise NafconvError(RECORDING, f"{cause}, and nafconv needs a text", source.name)
    graph = link(files.annotation_files(), report)
    spaces = {label.space for node in graph.nodes for label in node.labels}
    is_own = header.is_own or not spaces.isdisjoint((CONTENT, STRUCTURE))
    if spaces and not is_own and not any(node.regions for node in graph.nodes):
        missing = (each for entry in report if entry.kind == "dropped" for each in entry.examples)
        cause = "its annotations are anchored in nothing: no node links to a region of a text"
        hint = next((f" (see {example.detail})" for example in missing), "")
        raise NafconvError(UNANCHORED, cause + hint, source.name)

    text = files.text()
    text = (
        restore_line_ends(text, header.length, report) if is_own else recount(graph, text, report)
    )
    document = Document(text)
    made = decode(graph, document) if is_own else {}
    describe(document, header)
    fit_regions(graph, made, len(text), report)
    interpret(graph, document, made, report)
    return document


def companions(source: Source) -> list[Path]:
    """The other files that reading this one opens, as far as they can be told."""
    found: list[Path | None] = []
    with suppress(NafconvError):
        files = FileSet(source, Report(), allow_outside=True)
        if not files.is_whole:
            with suppress(NafconvError):
                files.annotation_files()
        found = [files.text_path(), *files.listed_paths(), *sorted(files.opened)]
    return [path for path in dict.fromkeys(found) if path and path != source.path]


def left_behind(source: Source, path: Path) -> bool:
    """Whether a file is a layer that we wrote for this header before, and that it lists no more."""
    mark = r'<(?:graph|documentHeader) [^<>]*version="nafconv-'
    return all(re.search(mark, each.head()) for each in (source, Source(path)))
