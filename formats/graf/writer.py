"""Writing: the text, one annotation file a layer, and the header that lists them."""

import codecs
import os
import re
from urllib.parse import quote

from nafconv.model import Document, Features
from nafconv.names import is_name
from nafconv.report import Report
from nafconv.source.sniffing import binary_kind
from nafconv.target import Target

from .encoding import XML_DECLARATION, GraphFile, layer_files, quoted
from .folder import stem_of
from .spelling import DOCUMENT, NAMESPACE, STRUCTURE, TEXT_UNIT, VERSION_MARK, masked, pack

_MISLEADING_STARTS = (codecs.BOM_UTF8, b"BZh")


def write(document: Document, target: Target, report: Report) -> None:
    """GrAF holds the whole model, so there is nothing to report."""
    name = target.path.name if target.path else ""
    stem = name if name.lower().endswith(".txt") else stem_of(name)
    text, reserved = _stored_text(document.text)
    target.companion(f"{stem}.txt").write(text)

    language = document.language
    if language is not None and not (language.isascii() and is_name(language)):
        reserved["language"], language = language, None
    root = GraphFile(DOCUMENT)
    root.node(node := root.new_id("n"))
    root.annotate(node, STRUCTURE, DOCUMENT, pack(document.features, reserved))

    def store(file: GraphFile) -> str:
        target.companion(f"{stem}-{file.name}.xml").write(file.to_bytes())
        return file.name

    names = [store(root), *map(store, layer_files(document))]
    target.write(_header(stem, names, len(document.text), language).encode())


def _stored_text(text: str) -> tuple[bytes, Features]:
    """The text as it is, unless that could not be read back as text."""
    reserved: Features = {}
    if re.search("[\0\ud800-\udfff]", text) or binary_kind(text[: 1 << 16].encode()[: 1 << 16]):
        text, reserved["text"] = masked(text)
    data = text.encode()
    if data.startswith(_MISLEADING_STARTS) or binary_kind(data[:512]):
        data = codecs.BOM_UTF8 + data
    return data, reserved


def _header(stem: str, names: list[str], length: int, language: str | None) -> str:
    usage = [f'    <langUsage><language iso639="{language}"/></langUsage>'] if language else []
    # graf-python reads a file twice unless it is listed after the files that depend on it.
    files = [
        f'      <annotation f.id="f.{name}" loc={_location(f"{stem}-{name}.xml")}/>'
        for name in reversed(names)
    ]
    lines = [
        XML_DECLARATION,
        f'<documentHeader xmlns="{NAMESPACE}" version="{VERSION_MARK}">',
        "  <fileDesc>",
        f'    <extent count="{length}" unit="{TEXT_UNIT}"/>',
        "  </fileDesc>",
        "  <profileDesc>",
        *usage,
        f'    <primaryData f.id="f.text" loc={_location(f"{stem}.txt")}/>',
        "    <annotations>",
        *files,
        "    </annotations>",
        "  </profileDesc>",
        "</documentHeader>",
    ]
    return "\n".join(lines) + "\n"


def _location(name: str) -> str:
    """Other tools open a `loc` as it stands, so it is escaped only where a URI must be."""
    raw = os.fsencode(name)
    name = raw.decode("utf-8", "surrogateescape")
    is_plain = name.isprintable() and name == name.strip() and not re.search(r"[%#?:\[\]\\]", name)
    return quoted(name if is_plain else quote(raw))
