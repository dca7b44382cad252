"""The document header of MASC 1 (`cesHeader`) and of the standard (`documentHeader`)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from lxml import etree

from nafconv.model import Document

from .folder import base_name, stem_of
from .spelling import TEXT_UNIT, is_own

HEADER_TAGS = ("documentHeader", "cesHeader")

# Facts that NAF has a place for, by their path in the header. The others become `metadata`.
_PLACES = {
    "@docId": ("publication", "publicId"),
    "fileDesc/sourceDesc/url": ("publication", "uri"),
    "fileDesc/titleStmt/title": ("file_description", "title"),
    "fileDesc/titleStmt/author": ("file_description", "author"),
    "fileDesc/sourceDesc/author": ("file_description", "author"),
    "fileDesc/sourceDesc/publisher": ("file_description", "publisher"),
}
_TOPIC = re.compile(r"profileDesc/textClass/(domain|subdomain|subject|genre)(?:@type)?")
_LANGUAGE = "profileDesc/langUsage/language@iso639"
_RECORDING = re.compile(
    r"(?i)\b(?:video|audio|image)\b"
    r"|\.(?:mpe?g|mp[34]|m4[av]|avi|mov|mkv|webm|wmv|wav|aiff?|ogg|flac|sph|png|jpe?g|tiff?)\Z"
)


@dataclass(slots=True)
class Header:
    text: str | None = None
    """Where the primary data is."""
    is_recording: bool = False
    files: list[tuple[str, str]] = field(default_factory=list)
    """The type and the location of each annotation file."""
    length: int | None = None
    """That of the text, when nafconv wrote it."""
    is_own: bool = False
    facts: list[tuple[str, str]] = field(default_factory=list)
    """All else that it says, by path."""


def local_name(element: etree._Element) -> str:
    return str(element.tag).rpartition("}")[2]


def file_type(name: str) -> str:
    """`penn`, of the id `f.penn` or of the file `letter-penn.xml`."""
    if re.search(r"(?i)\.xml(?:\.\w+)?\Z", name):
        return stem_of(base_name(name)).rpartition("-")[2].lower()
    return name.removeprefix("f.").lower()


def parse_header(root: etree._Element, file: str) -> Header:
    header = Header(is_own=is_own(root.get("version"), file))
    for path, element in _with_paths(root):
        tag, get = local_name(element), element.attrib.get
        location = get("loc") or get("ann.loc")
        if tag == "primaryData" and header.text is None:
            header.text = location
            media = (get("f.id", ""), get("medium", ""), "." + (location or "").rpartition(".")[2])
            header.is_recording = any(map(_RECORDING.search, media))
        elif tag == "annotation" and location:
            header.files.append((file_type(get("f.id") or get("type") or location), location))
        elif header.is_own and tag == "extent" and get("unit") == TEXT_UNIT:
            count = get("count", "")
            header.length = int(count) if re.fullmatch("[0-9]{1,15}", count) else None
        else:
            header.facts += _facts(path, element)
    if header.is_own:
        header.facts = [fact for fact in header.facts if fact[0] != "@version"]
    # MASC 1 lists the text among the annotations.
    texts = [location for type, location in header.files if type == "content"]
    header.text = header.text or next(iter(texts), None)
    header.files = [row for row in header.files if row[1] != header.text]
    return header


def describe(document: Document, header: Header) -> None:
    """Put what the header says into the document."""
    for path, value in header.facts:
        if path == _LANGUAGE and document.language is None:
            # NAF tools expect `en`, where MASC says `en-us`.
            document.language = value if header.is_own else value.partition("-")[0]
            if document.language == value:
                continue
        if topic := _TOPIC.fullmatch(path):
            document.add("topic", label=value, method=topic[1])
        elif path not in _PLACES or not _fill(document, *_PLACES[path], value):
            document.add("metadata", feature=path, value=value)


def _fill(document: Document, kind: str, feature: str, value: str) -> bool:
    holders = (each for each in document.layer("header") if each.kind == kind)
    holder = next(holders, None) or document.add(kind)
    return holder.features.setdefault(feature, value) == value


def _with_paths(root: etree._Element) -> Iterator[tuple[str, etree._Element]]:
    pending = [("", root)]
    while pending:
        path, element = pending.pop()
        yield path, element
        below = element.iterchildren("*", reversed=True)
        pending += ((f"{path}/{local_name(child)}".lstrip("/"), child) for child in below)


def _facts(path: str, element: etree._Element) -> Iterator[tuple[str, str]]:
    pieces = [element.text, *(child.tail for child in element)]
    if text := " ".join(" ".join(filter(None, pieces)).split()):
        yield path, text
    for name, value in element.items():
        if not name.endswith("}schemaLocation"):
            yield f"{path}@{name.rpartition('}')[2]}", value
