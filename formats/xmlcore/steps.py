"""The steps that reading and writing NAF and KAF have in common."""

from nafconv.inventory import LAYERS
from nafconv.model import Document, Features, flatten
from nafconv.parking.characters import FORBIDDEN
from nafconv.parking.codec import Json
from nafconv.repair import repair
from nafconv.repair.direction import backward_dependencies, orient_dependencies
from nafconv.repair.ids import ids_are_sound
from nafconv.report import Report

from . import instruction
from .conform import conform
from .fitting import Fitting
from .reader import Reading
from .writer import Writer

VALIDATION_OPTIONS = {"visible_only": True}
"""A file is valid if what other tools see of it is: faults of the source may lie parked in it."""

_HEAD_FIRST = "head_first"


def restore(reading: Reading, dep_direction: str, *, visible_only: bool) -> None:
    """Put back what was parked, or only check it, and make dependencies run head first."""
    document, parked = reading.document, reading.parked
    if parked is not None:
        instruction.restore(document.copy() if visible_only else document, parked, reading.report)
        if dep_direction == "auto" and parked.get(_HEAD_FIRST):
            dep_direction = "head-first"
    orient_dependencies(document, dep_direction, reading.report)


def working_copy(document: Document, format: str, report: Report) -> tuple[Document, Features]:
    """A document whose layers may be replaced, and apart from it the hints for this format."""
    annotations = flatten(document.layers.values())
    placed = all(token.end is not None for token in document.layers.get("tokens", ()))
    if not (placed and ids_are_sound([each.id for each in annotations if each.id is not None])):
        document = document.copy()  # It was built or edited in Python, and never repaired.
        repair(document, report)
    prefix, features = f"~{format}.", document.features.items()
    hints = {name.removeprefix(prefix): v for name, v in features if name.startswith(prefix)}
    rest = {name: value for name, value in features if not name.startswith(prefix)}
    layers = {name: document.layers[name] for name in LAYERS if name in document.layers}
    return Document(document.text, document.language, rest, layers), hints


def split(
    document: Document,
    format: str,
    version: str | None,
    report: Report,
    *,
    strict: bool,
    masking: bool = False,
) -> tuple[Document, Json]:
    """The visible document and the parked data."""
    annotations = flatten(document.layers.values())
    kind_of = {each.id: each.kind for each in annotations if each.id is not None}
    fitting = Fitting(version, kind_of, strict=strict, masking=masking)
    return conform(document, format, fitting, report)


def render(
    document: Document,
    writer: Writer,
    report: Report,
    *,
    version: str | None = None,
    strict: bool = False,
) -> bytes:
    """The whole file."""
    # Characters that XML forbids are rare, so look for them once, in the result.
    for masking in (False, True):
        attempt = Report()
        visible, parked = split(
            document, writer.format, version, attempt, strict=strict, masking=masking
        )
        text = writer.render(visible)
        if not FORBIDDEN.search(text):
            break
    report.extend(attempt)
    if document.layers.get("dependencies") and (parked or backward_dependencies(document)):
        parked[_HEAD_FIRST] = True
    return (text + instruction.render(parked) if parked else text).encode()
