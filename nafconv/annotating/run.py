"""Documents through an engine: in batches, long ones in pieces, each keeping its header."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeVar

from .. import registry
from ..errors import NafconvError, UsageError
from ..inventory import is_hint
from ..model import Annotation, Document
from ..options import BAD_OPTION
from ..repair import repair
from ..report import Code, Report
from .engine import ENGINE_FAILED, Engine
from .joining import join
from .splitting import split

LAYER_REPLACED = Code(
    "layer-replaced",
    "dropped",
    "the input's own annotation was left out, since the engine makes new tokens",
    "To have both, run `nafconv merge` on the input and this output.",
)
OTHER_LANGUAGE = Code(
    "other-language",
    "suspect",
    "the input says that it is in another language than the engine's",
    "Choose a model for the input's language.",
)

BATCH_CHARACTERS = 200_000
BATCH_TEXTS = 256

Tag = TypeVar("Tag")

# What rests on the text alone, and the names that NAF's processors have for it.
_KEPT_LAYERS = ("metadata", "topics", "text_units")
_KEPT_PROVENANCE = ("raw", "metadata", "topics", "tunits")
_ANY_LANGUAGE = ("", "xx", "und", "mul")


def load(name: str, model: str | None, lang: str | None, report: Report) -> Engine:
    row = registry.BUILT_IN.get(name) or registry.all_formats().get(name)
    loader = getattr(row.load(), "load_engine", None) if row else None
    if loader is None:
        raise UsageError(BAD_OPTION, f"there is no engine {name!r}; choose spacy or stanza")
    engine: Engine = loader(model, lang, report)
    return engine


def annotate(
    engine: Engine, inputs: Iterable[tuple[Tag, Document]]
) -> Iterator[tuple[Tag, Document | NafconvError]]:
    """For each input in turn, its text annotated anew, or why that failed."""
    batch: list[tuple[Tag, Document]] = []
    size = 0
    for tagged in inputs:
        batch.append(tagged)
        size += len(tagged[1].text)
        if size >= BATCH_CHARACTERS or len(batch) >= BATCH_TEXTS:
            yield from _attempt(engine, batch)
            batch, size = [], 0
    yield from _attempt(engine, batch)


def _attempt(
    engine: Engine, batch: list[tuple[Tag, Document]]
) -> Iterator[tuple[Tag, Document | NafconvError]]:
    try:
        results = _annotated(engine, [original for _, original in batch])
    except UsageError:
        raise
    except Exception as error:
        if len(batch) == 1:
            yield batch[0][0], _failure(error, batch[0][1].name)
        for tagged in batch if len(batch) > 1 else ():  # One bad text must not fail the others.
            yield from _attempt(engine, [tagged])
    else:
        yield from zip((tag for tag, _ in batch), results, strict=True)


def _failure(error: Exception, name: str | None) -> NafconvError:
    if isinstance(error, NafconvError):
        return NafconvError(error.code, error.cause, error.file or name)
    reason = " ".join(f"{type(error).__name__}: {error}".split())[:300]
    return NafconvError(ENGINE_FAILED, f"the engine failed on this text ({reason})", name)


def _annotated(engine: Engine, originals: list[Document]) -> list[Document]:
    reports = [Report() for _ in originals]
    pieces = [split(o.text, engine.max_length, r) for o, r in zip(originals, reports, strict=True)]
    results = (result for texts in _calls(pieces) for result in engine.annotate(texts))
    documents = []
    for original, texts, report in zip(originals, pieces, reports, strict=True):
        annotated = list(islice(results, len(texts)))
        if [piece.text for piece in annotated] != texts:
            raise NafconvError(ENGINE_FAILED, "the engine changed this text, and so its offsets")
        document = join(annotated)
        document.report.extend(report)
        _inherit(document, original)
        documents.append(document)
    return documents


def _calls(pieces: list[list[str]]) -> Iterator[list[str]]:
    """The limit is there to bound memory, so the pieces of a long text go one at a time."""
    whole: list[str] = []
    for texts in pieces:
        if len(texts) == 1:
            whole += texts
            continue
        yield from filter(None, [whole, *([text] for text in texts)])
        whole = []
    if whole:
        yield whole


def _inherit(document: Document, original: Document) -> None:
    """Give a new document what the input says of its text, and report the rest."""
    report = document.report
    report.extend(original.report)
    document.name = original.name
    document.features |= {n: value for n, value in original.features.items() if not is_hint(n)}
    languages = [_primary(each.language) for each in (original, document)]
    if languages[0] != languages[1] and set(languages).isdisjoint(_ANY_LANGUAGE):
        detail = f"{original.language}, not {document.language}"
        report.add(OTHER_LANGUAGE, "document.language", detail=detail)
    if languages[0] not in _ANY_LANGUAGE:
        document.language = original.language
    has_tokens = bool(original.layers.get("tokens"))
    for name, layer in original.layers.items():
        kept = []
        for annotation in layer:
            if not has_tokens or _outlives_tokens(annotation, name):
                kept.append(annotation)
            else:
                report.add(LAYER_REPLACED, annotation.kind, annotation.id, annotation.line)
        if kept:
            document.layer(name)[:0] = kept
    if any(layer for name, layer in original.layers.items() if name != "header"):
        repair(document, report)  # An id that was kept may clash with a new one.


def _outlives_tokens(annotation: Annotation, layer: str) -> bool:
    if annotation.kind == "provenance":
        return annotation.get("layer") in _KEPT_PROVENANCE
    return layer == "header" or layer in _KEPT_LAYERS


def _primary(language: str | None) -> str:
    return (language or "").lower().replace("_", "-").partition("-")[0]
