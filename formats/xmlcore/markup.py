"""XML output with markup and values kept apart, so that escaping happens in one place, in bulk."""

from collections.abc import Mapping

from nafconv.names import is_name, unused

from .spelling import XML_LANG

_ESCAPES = {
    "&": "&amp;",
    "<": "&lt;",
    ">": "&gt;",
    '"': "&quot;",
    "\t": "&#9;",
    "\n": "&#10;",
    "\r": "&#13;",
}
_FORBIDDEN_BYTES = bytes(code for code in range(32) if chr(code) not in _ESCAPES)
_XML_NAMESPACE = XML_LANG[1:].partition("}")[0]


class ForbiddenCharacterError(Exception):
    """A value holds a character that XML forbids."""


class Markup:
    """Writers append to `pieces`, with `%s` for each value, and to `values` in the same order."""

    def __init__(self, namespaces: Mapping[str, str]) -> None:
        self.pieces: list[str] = []
        self.values: list[str] = []
        self.chunks: list[bytes] = []
        """The output so far, in UTF-8."""
        self._prefixes = {
            uri: prefix
            for prefix, uri in namespaces.items()
            if is_name(prefix) and not prefix.lower().startswith("xml")
        }

    def add(self, piece: str, *values: str) -> None:
        self.pieces.append(piece)
        self.values += values

    def add_cdata(self, text: str) -> None:
        self.flush()
        body = _encoded(text).replace(b"]]>", b"]]]]><![CDATA[>")
        self.chunks.append(b"<![CDATA[%s]]>" % body.replace(b"\r", b"]]>&#13;<![CDATA["))

    def flush(self) -> None:
        """Bytes are far quicker to search, split and format than text."""
        values = self.values
        joined = _encoded("\0".join(values), separators=max(len(values) - 1, 0))
        for character, escape in _ESCAPES.items():
            joined = joined.replace(character.encode(), escape.encode())
        filling = tuple(joined.split(b"\0")) if values else ()
        self.chunks.append("".join(self.pieces).encode() % filling)
        self.pieces.clear()
        values.clear()

    def start_tag(self, tag: str, names: list[str]) -> str:
        """`<tag name="%s"`, left open, with the declarations that `{uri}name` needs."""
        if not has_namespaces(tag, names):
            return plain_start_tag(tag, names)
        declared: dict[str, str] = {}
        tag, *names = (self._qualified(name, declared) for name in (tag, *names))
        declarations = "".join(f' xmlns:{prefix}="{uri}"' for prefix, uri in declared.items())
        return plain_start_tag(tag + declarations, names)

    def end_tag(self, tag: str) -> str:
        return f"</{self._qualified(tag, {})}>"

    def _qualified(self, name: str, declared: dict[str, str]) -> str:
        if not name.startswith("{"):
            return name
        uri, _, local = name[1:].partition("}")
        if uri == _XML_NAMESPACE:
            return f"xml:{local}"
        if uri not in self._prefixes:
            self._prefixes[uri] = unused("ns", set(self._prefixes.values()))
        declared[self._prefixes[uri]] = uri.translate(str.maketrans({**_ESCAPES, "%": "%%"}))
        return f"{self._prefixes[uri]}:{local}"


def has_namespaces(tag: str, names: list[str]) -> bool:
    return "{" in tag + "".join(names)


def plain_start_tag(tag: str, names: list[str]) -> str:
    return f"<{tag}" + "".join([f' {name}="%s"' for name in names])


def _encoded(text: str, separators: int = 0) -> bytes:
    """The text in UTF-8, unless it holds a forbidden character other than so many separators."""
    try:
        data = text.encode()
    except UnicodeEncodeError:  # A lone surrogate.
        raise ForbiddenCharacterError from None
    controls = len(data) - len(data.translate(None, _FORBIDDEN_BYTES))
    if controls > separators or "\ufffe" in text or "\uffff" in text:
        raise ForbiddenCharacterError
    return data
