"""The second half of every conversion: from documents to a staged and checked target."""

import gc
import os
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from . import registry
from .errors import NafconvError, StrictError, UsageError
from .model import Document
from .options import Options, among
from .reading import SEVERAL_DOCUMENTS, documents_in, only, peek, working_on
from .registry import UNKNOWN_FORMAT, Format
from .report import Code, Report
from .source import Source
from .target import Target

READ_ONLY = Code(
    "read-only",
    "error",
    "nafconv reads this format, but does not write it",
    "Choose another target; `nafconv formats` lists them.",
)
UNVERIFIABLE = Code(
    "unverifiable",
    "error",
    "output in this format cannot be read back",
    "Leave out --verify.",
)
VERIFY_FAILED = Code(
    "verify-failed",
    "error",
    "the output reads back with differences that the report does not list",
    "This is a fault in nafconv: please report it, with the input.",
)
OVERWRITES_INPUT = Code(
    "overwrites-input",
    "error",
    "an output would replace an input",
    "Write to another file or folder.",
)

_DIFFERENCES_SHOWN = 3


def choose_writer(destination: str, name: str | None) -> Format:
    """The format named, or else the one that the destination's extension stands for."""
    row = registry.by_name(name) if name else registry.by_extension(destination)
    if row is None:
        cause = "the name does not say which format to write; name one with --to"
        raise UsageError(UNKNOWN_FORMAT, cause, destination)
    if not row.writes:
        raise UsageError(READ_ONLY, f"nafconv reads {row.name}, but does not write it")
    return row


def files_of(source: Source, row: Format) -> list[Path]:
    """The files that reading a source opens. A format of several has `companions(source)`."""
    if source.path is None:
        return []
    companions = getattr(row.load(), "companions", None)
    return [source.path, *(companions(source) if companions else ())]


def protect(inputs: Iterable[str | Path], outputs: Iterable[str | Path]) -> None:
    """Refuse outputs that are inputs, under whatever name."""
    existing = [output for output in map(Path, outputs) if output.is_file()]
    for path in inputs if existing else ():
        for output in existing:
            if os.path.exists(path) and output.samefile(path):  # noqa: PTH110
                raise overwriting(str(output))


def overwriting(name: str) -> UsageError:
    return UsageError(OVERWRITES_INPUT, "this input would be overwritten; write elsewhere", name)


class Writer(NamedTuple):
    """A target format with its options, and the checks to make before a commit."""

    format: Format
    options: Options
    strict: bool = False
    verify: bool = False

    @property
    def joins(self) -> bool:
        """Whether one file can take several documents."""
        return hasattr(self.format.load(), "write_all")

    @property
    def extension(self) -> str:
        """That of its files. An option may choose one, as the syntax of RDF does."""
        chosen = (f".{value}" for value in self.options.values())
        known = self.format.extensions
        return next((extension for extension in chosen if extension in known), known[0])

    def check(self) -> None:
        """Refuse what cannot be done, before any work is spent."""
        if self.verify and not (self.format.reads or hasattr(self.format.load(), "verify")):
            raise UsageError(UNVERIFIABLE, f"{self.format.name} cannot be read back to verify it")
        if self.options and hasattr(self.format.load(), "check_options"):
            self.format.load().check_options(**self.options)

    def stage(self, document: Document, target: Target) -> Report:
        """Write a document, short of the commit. The report covers its reading too."""
        report, written = Report(), Report()
        report.extend(document.report)
        with working_on(document.name or target.name):
            self.format.load().write(document, target, written, **self.options)
            report.extend(written)
            self._refuse_losses(report, document.name)
            if self.verify:
                self._verify(target, document, written)
        return report

    def stage_all(self, documents: Iterable[Document], target: Target) -> Report:
        """Write documents into one file as they come, short of the commit."""
        several, documents = peek(iter(documents), target.name)
        if not several:
            return self.stage(next(documents), target)
        if not self.joins:
            cause = f"a {self.format.name} file holds one document, but there are several"
            raise UsageError(SEVERAL_DOCUMENTS, f"{cause}; write to a folder", target.name)
        report = Report()
        with working_on(target.name):
            passing = self._passing(documents, target, report)
            self.format.load().write_all(passing, target, report, **self.options)
            self._refuse_losses(report, target.name)
            if self.verify:
                self._verify_joined(target)
        return report

    def _passing(
        self, documents: Iterable[Document], target: Target, report: Report
    ) -> Iterator[Document]:
        """Collect each document's report, and verify it alone while it is at hand."""
        for document in documents:
            report.extend(document.report)
            if self.verify:
                with Target(target.path or Path(os.devnull)) as trial:
                    self._replace(strict=False).stage(document, trial)
            yield document
            # The collector is paused, and a corpus is long enough for stray cycles to add up.
            gc.collect(0)

    def _refuse_losses(self, report: Report, name: str | None) -> None:
        if self.strict and report.count("dropped"):
            raise StrictError.refusing(report, name)

    def _verify(self, target: Target, original: Document, written: Report) -> None:
        from .comparison import unreported

        with self._reading_back(target, {}) as documents:
            if documents is None:
                return
            differences = unreported(original, only(documents, target.name), written)
        if differences:
            shown = "; ".join(map(str, differences[:_DIFFERENCES_SHOWN]))
            cause = f"nothing written: the output has {len(differences)} unreported difference(s)"
            raise NafconvError(VERIFY_FAILED, f"{cause}: {shown}")

    def _verify_joined(self, target: Target) -> None:
        """The documents were compared one by one. The whole must still read to its end."""
        with self._reading_back(target, {"split": True}) as documents:
            deque(documents or (), maxlen=0)

    @contextmanager
    def _reading_back(self, target: Target, wishes: Options) -> Iterator[Iterator[Document] | None]:
        """The output's documents; or None, after the format's own check, if it is never read."""
        with target.preview() as path:
            source = Source(path, name=target.name)
            try:
                if self.format.reads:
                    options = among(wishes, self.format.read_options)
                    yield documents_in(source, self.format, options, Report())
                else:
                    self.format.load().verify(source, **self.options)
                    yield None
            except NafconvError as error:
                cause = f"nothing written: the output does not read back: {error}"
                raise NafconvError(VERIFY_FAILED, cause) from error
