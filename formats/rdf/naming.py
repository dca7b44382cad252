"""The IRIs of a document and of everything in it. Stores keep these: they must never change."""

import hashlib
import json
import re
from collections.abc import Iterable
from typing import Any

from nafconv.errors import UsageError
from nafconv.inventory import is_hint
from nafconv.model import Annotation, Document, Features, Link
from nafconv.options import BAD_OPTION

from . import iris
from .notation import PREFIXES

_NO_BASE = "urn:nafconv:document:"
_DIGITS = 20
_BATCH = 1000

_PLAIN_NAME = re.compile(r"(?!offset_)[A-Za-z_][A-Za-z0-9_.-]*(?<!\.)")
_NOT_PLAIN = re.compile(r"[^A-Za-z0-9_]")


def checked_base(base_uri: str | None) -> str | None:
    """The base as a valid IRI."""
    if base_uri is None:
        return None
    base = iris.absolute(base_uri)
    scheme = base_uri.partition(":")[0]
    # JSON-LD would take such a scheme for a prefix, and one letter is a Windows drive.
    if base is None or scheme in PREFIXES or len(scheme) == 1:
        wanted = "an absolute IRI, such as https://example.org/corpus/"
        raise UsageError(BAD_OPTION, f"base_uri (--base-uri) is {wanted}, not {base_uri!r}")
    return base


def public_uri(document: Document) -> str | None:
    header = document.layers.get("header", ())
    given = (iris.address(item.get("uri")) for item in header if item.kind == "publication")
    return next(filter(None, given), None)


def document_iri(document: Document, base: str | None) -> str:
    """The fingerprint, under the base or the public URI, since many documents may share those."""
    stem = (base or public_uri(document) or _NO_BASE).removesuffix("#").replace("#", "%23")
    if stem.endswith(("/", ":", "=")):
        joint = ""
    elif "?" in stem:
        joint = "&document="
    else:
        joint = "/" if "/" in stem else ":"
    return stem + joint + fingerprint(document)


def fingerprint(document: Document) -> str:
    """A digest of what a document says: not of its file, its hints or the order of features."""
    digest = hashlib.sha256()

    def take(*content: object) -> None:
        text = json.dumps(content, ensure_ascii=False, check_circular=False)
        digest.update(text.encode(errors="surrogatepass"))

    take(document.text, document.language or "", _said(document.features))
    for name, items in sorted(document.layers.items()):
        for start in range(0, len(items), _BATCH):
            take(name, [_content(item) for item in items[start : start + _BATCH]])
    return digest.hexdigest()[:_DIGITS]


def _content(item: Annotation) -> list[Any]:
    content: list[Any] = [item.kind, item.id, _said(item.features)]
    if isinstance(item, Link):
        content += item.source, item.target
    elif item.start is not None:
        content += item.start, item.end
    for span in item.spans:
        marks = [(id, said) for id, mark in sorted(span.marks.items()) if (said := _said(mark))]
        content.append((span.targets, _said(span.features), marks))
    if item.children:
        content.append({"children": [_content(child) for child in item.children]})
    return content


def _said(features: Features) -> list[tuple[str, str]]:
    return sorted([pair for pair in features.items() if not is_hint(pair[0])]) if features else []


class Names:
    """Names within one document: `:t1` for an id, and `:dependency_1` for what has none."""

    def __init__(self, annotations: Iterable[Annotation]) -> None:
        self.of: dict[Annotation, str] = {}
        self._taken: set[str] = set()
        self._counts: dict[str, int] = {}
        others = []
        for item in annotations:
            if item.id and _PLAIN_NAME.fullmatch(item.id) and item.id not in self._taken:
                self._taken.add(item.id)
                self.of[item] = f":{item.id}"
            else:
                others.append(item)
        for item in others:
            self.of[item] = self.like(item.id) if item.id else self.numbered(item.kind)

    def numbered(self, stem: str) -> str:
        while True:
            self._counts[stem] = number = self._counts.get(stem, 0) + 1
            if (name := f"{stem}_{number}") not in self._taken:
                self._taken.add(name)
                return f":{name}"

    def like(self, wish: str) -> str:
        """A new name that is as close to the wish as Turtle and the names so far allow."""
        if not _PLAIN_NAME.fullmatch(wish):
            wish = f"id_{_NOT_PLAIN.sub(_percent_encoded, wish)}"
        if wish in self._taken:
            return self.numbered(wish)
        self._taken.add(wish)
        return f":{wish}"


def _percent_encoded(match: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in match[0].encode(errors="surrogatepass"))
