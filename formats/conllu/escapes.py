"""Text that a cell cannot hold as it is."""

import re
import unicodedata

from .columns import DEPREL, FEATS, FORM, LEMMA, MISC, STANDARD, UPOS, XPOS

_ESCAPES = {" ": r"\s", "\t": r"\t", "\r": r"\r", "\n": r"\n", "|": r"\p", "\\": "\\\\"}
_MEANINGS = {escape: char for char, escape in _ESCAPES.items()}
_TO_ESCAPE = re.compile(r"[\s|\\\x00-\x1f\x7f\ud800-\udfff]|(?<=SpaceAfter)=")
_ESCAPE = re.compile(r"\\(?:u[0-9A-Fa-f]{4}|U000[0-9A-Fa-f]{5}|.|\Z)")

# Other readers take two spaces for a tab.
_BREAKING = re.compile(r"[\t\n\r ]{2,}|[\t\n\r]")
_BREAKING_LOOSELY = re.compile(r"[\t\n\r]")
_SURROGATE = re.compile(r"[\ud800-\udfff]")

_EXACT = {at: f"Exact{STANDARD[at].title()}" for at in (FORM, LEMMA, UPOS, XPOS, FEATS, DEPREL)}

LOOSE = "~conllu.loose"
"""On a document that came with runs of spaces in its cells, which therefore stay."""


def escape(value: str) -> str:
    """A value for MISC, with the escapes of `SpacesAfter`. The result is in NFC."""
    escaped = _TO_ESCAPE.sub(lambda match: _ESCAPES.get(match[0]) or _by_number(match[0]), value)
    if unicodedata.is_normalized("NFC", f"={escaped}"):
        return escaped
    return "".join(char if char.isascii() else _by_number(char) for char in escaped)


def unescape(value: str) -> str:
    """The reverse of `escape`. A stray backslash at the end means nothing."""
    return _ESCAPE.sub(lambda match: _meaning(match[0]), value) if "\\" in value else value


def _by_number(char: str) -> str:
    return f"\\u{ord(char):04X}" if ord(char) <= 0xFFFF else f"\\U{ord(char):08X}"


def _meaning(escape: str) -> str:
    if len(escape) > 2:
        return chr(int(escape[2:], 16))
    return "" if escape == "\\" else _MEANINGS.get(escape, escape)


def encodable(value: str) -> str:
    return _SURROGATE.sub("\ufffd", value)


def one_line(value: str) -> str:
    return encodable(value.replace("\n", " ").replace("\r", " "))


def one_cell(value: str, loose: bool = False) -> str:
    return encodable((_BREAKING_LOOSELY if loose else _BREAKING).sub(" ", value))


def to_cells(values: list[str], loose: bool = False, is_word: bool = True) -> list[str]:
    """The cells of a row. A value that would read back as another is also added to MISC."""
    cells = [one_cell(value, loose) or "_" for value in values]
    seen = _plain_values(cells, is_word)
    exact = [f"{key}={escape(values[at])}" for at, key in _EXACT.items() if seen[at] != values[at]]
    if exact:
        cells[MISC] = "|".join([cells[MISC], *exact] if values[MISC] else exact)
    return cells


def to_values(cells: list[str], is_word: bool = True, unused: range = range(0)) -> list[str]:
    """The reverse of `to_cells`. Where a cell was edited since, the cell wins."""
    values = _plain_values(cells, is_word)
    if "Exact" not in cells[MISC]:
        return values
    exact, items = list(values), cells[MISC].split("|")
    for at, key in reversed(_EXACT.items()):
        if at not in unused and items and items[-1].startswith(f"{key}="):
            exact[at] = unescape(items.pop().partition("=")[2])
    exact[MISC] = "|".join(items)
    is_sound = bool(exact[FORM]) or not is_word
    return exact if is_sound and to_cells(exact, False, is_word) == cells else values


def _plain_values(cells: list[str], is_word: bool) -> list[str]:
    values = ["" if cell == "_" else cell for cell in cells]
    if is_word and cells[FORM] == "_":
        values[FORM], values[LEMMA] = "_", cells[LEMMA]
    return values
