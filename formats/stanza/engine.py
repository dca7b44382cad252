"""Stanza as an engine for `nafconv annotate`. It never downloads anything."""

import hashlib
import sys
from collections.abc import Iterable, Iterator
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from nafconv import clock
from nafconv.annotating import ENGINE_FAILED, Engine
from nafconv.errors import NafconvError
from nafconv.model import Annotation, Document, Features
from nafconv.report import Report

from .library import import_stanza
from .objects import from_document
from .payload import squeeze
from .resources import Resources, find_resources

# For each of Stanza's processors: the layer that it works on, by its name in NAF.
_LAYERS = {
    "tokenize": "text",
    "mwt": "terms",
    "pos": "terms",
    "lemma": "terms",
    "morphseg": "terms",
    "depparse": "deps",
    "constituency": "constituency",
    "ner": "entities",
    "coref": "coreferences",
    "sentiment": "opinions",
}
_BATCH_LENGTH = 200_000
"""Characters that go through the pipeline together."""


def load_engine(model: str | None, lang: str | None, report: Report) -> Engine:
    """Load a package of models, or the default one in a resources folder."""
    with redirect_stdout(sys.stderr):
        stanza = import_stanza()
        resources = find_resources(model, lang, stanza.resources.common.DEFAULT_MODEL_DIR)
        return _StanzaEngine(_load_pipeline(stanza, resources), resources)


def _load_pipeline(stanza: Any, resources: Resources) -> Any:
    name = f"Stanza's package {resources.package!r} for {resources.language!r}"
    try:
        return stanza.Pipeline(
            resources.language,
            dir=str(resources.folder),
            package=resources.package,
            download_method=None,
            logging_level="WARNING",
        )
    except FileNotFoundError as error:
        absent = error.filename or getattr(error.__cause__, "filename", None) or "a model"
        raise resources.missing(f"{name} lacks {absent}") from error
    except Exception as error:  # A damaged model fails deep in torch, in any way.
        raise resources.missing(f"{name} does not load ({_reason(error)})") from error


def _reason(error: Exception) -> str:
    return f"{type(error).__name__}: {' '.join(str(error).split())[:300]}"


class _StanzaEngine:
    # Stanza has no limit. This one bounds memory, and leaves a book's coreference in one piece.
    max_length = 1_000_000

    def __init__(self, pipeline: Any, resources: Resources) -> None:
        self.language = resources.language
        self._pipeline = pipeline
        self._processors = _describe_processors(pipeline, resources.language)

    def annotate(self, texts: Iterable[str]) -> Iterator[Document]:
        for batch in self._batches(texts):
            for doc in self._run(batch):
                doc.reindex_sentences(0)
                document = from_document(doc, language=self.language)
                document.layers["header"] = self._header()
                yield document

    def _batches(self, texts: Iterable[str]) -> Iterator[list[str]]:
        batch: list[str] = []
        length = 0
        for text in texts:
            if batch and length + len(text) > _BATCH_LENGTH:
                yield batch
                batch, length = [], 0
            batch.append(text)
            length += len(text)
        if batch:
            yield batch

    def _run(self, texts: list[str]) -> list[Any]:
        docs = [import_stanza().Document([], text=text) for text in texts]
        worded = [doc for doc in docs if squeeze(doc.text)]
        try:
            with redirect_stdout(sys.stderr):
                # In bulk, Stanza would seek coreference across the texts, and then discard it.
                if "coref" in self._pipeline.processors:
                    done = map(self._pipeline, worded)
                else:
                    done = iter(self._pipeline.bulk_process(worded))
                return [next(done) if squeeze(doc.text) else doc for doc in docs]
        except Exception as error:
            raise NafconvError(ENGINE_FAILED, f"Stanza failed ({_reason(error)})") from error

    def _header(self) -> list[Annotation]:
        now = clock.timestamp()
        return [
            Annotation(
                "provenance",
                features={"layer": layer},
                children=[
                    Annotation("processor", None, {**each, "timestamp": now}) for each in own
                ],
            )
            for layer, own in self._processors.items()
        ]


def _describe_processors(pipeline: Any, language: str) -> dict[str, list[Features]]:
    """By layer, the name and version of each processor that works on it."""
    engine = f"stanza-{import_stanza().__version__}"
    layers: dict[str, list[Features]] = {}
    for name, specs in pipeline.load_list:
        models = {f"{language}_{spec.package}": spec.package for spec in specs}
        folder = Path(pipeline.dir, language, name)
        versions = (each + _checksum(folder / f"{package}.pt") for each, package in models.items())
        about = {"name": f"stanza-{name}-{'+'.join(models)}"}
        about["version"] = " ".join([engine, *versions])
        if name in _LAYERS:
            layers.setdefault(_LAYERS[name], []).append(about)
    layers.setdefault("terms", layers.get("text", []))
    return layers


def _checksum(model: Path) -> str:
    """Models have no version, but Stanza's index knows each by its MD5 sum."""
    if not model.is_file():
        return ""
    with model.open("rb") as file:
        digest = hashlib.file_digest(file, lambda: hashlib.md5(usedforsecurity=False))
    return f"-{digest.hexdigest()[:8]}"
