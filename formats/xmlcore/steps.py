"""The steps that reading and writing NAF and KAF have in common."""

from nafconv.inventory import LAYERS
from nafconv.model import Document, Features, flatten
from nafconv.parking.codec import Json
from nafconv.repair import repair
from nafconv.repair.direction import backward_dependencies, orient_dependencies
from nafconv.repair.ids import kinds_by_id
from nafconv.report import Report
from nafconv.target import Target

from . import instruction
from .conform import conform
from .fitting import Fitting
from .markup import ForbiddenCharacterError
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


class Draft:
    """A document on its way out. Its layers may be replaced; the annotations are the caller's."""

    def __init__(self, document: Document, format: str, report: Report) -> None:
        self.format, self.report = format, report
        kind_of = _kinds_if_sound(document)
        if kind_of is None:  # It was built or edited in Python, and never repaired.
            document = document.copy()
            repair(document, report)
        self._kind_of = kind_of or _kinds_if_sound(document) or {}
        prefix, features = f"~{format}.", document.features.items()
        self.hints = {k.removeprefix(prefix): v for k, v in features if k.startswith(prefix)}
        """This format's hints on the document, which are used rather than parked."""
        rest = {name: value for name, value in features if not name.startswith(prefix)}
        layers = {name: document.layers[name] for name in LAYERS if name in document.layers}
        self.document = Document(document.text, document.language, rest, layers)

    def split(
        self, version: str | None, report: Report, *, strict: bool, masking: bool = False
    ) -> tuple[Document, Json]:
        """The visible document and the parked data."""
        fitting = Fitting(version, dict(self._kind_of), strict=strict, masking=masking)
        return conform(self.document, self.format, fitting, report)

    def write(
        self, target: Target, choices: Features, version: str | None = None, *, strict: bool = False
    ) -> None:
        def attempt(*, masking: bool) -> tuple[list[bytes], Json]:
            report = Report()
            visible, parked = self.split(version, report, strict=strict, masking=masking)
            chunks = Writer(self.format, choices).render(visible)
            self.report.extend(report)
            return chunks, parked

        try:  # Such characters are rare, so nothing looks for them until the writer meets one.
            chunks, parked = attempt(masking=False)
        except ForbiddenCharacterError:
            chunks, parked = attempt(masking=True)
        document = self.document
        if document.layers.get("dependencies") and (parked or backward_dependencies(document)):
            parked[_HEAD_FIRST] = True
        if parked:
            chunks.append(instruction.render(parked).encode())
        for chunk in chunks:
            target.write(chunk)


def _kinds_if_sound(document: Document) -> dict[str, str] | None:
    """The kind for each id, unless ids or tokens need repair."""
    is_placed = None not in [token.end for token in document.layers.get("tokens", ())]
    return kinds_by_id(flatten(document.layers.values())) if is_placed else None
