"""What bytes show of themselves: marks, width, UTF-8, or that they are no text at all."""

import codecs
import re
from itertools import compress

_STEP = 1 << 16

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_BINARIES = {
    rb"%PDF-\d": "a PDF file",
    rb"PK\x03\x04": "a zip archive or an office document",
    rb"\xd0\xcf\x11\xe0": "an office document",
    rb"\x28\xb5\x2f\xfd": "Zstandard data",
    rb"7z\xbc\xaf": "a 7-Zip archive",
    rb"\x1f\x8b|\xfd7zXZ": "compressed twice",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "an image",
    rb"\x00\x05\x16\x07": "the attributes that macOS keeps beside a file",
    rb"(?s:.{257})ustar[\0 ][0 ]": "a tar archive",
}
_ANY_BINARY = re.compile(b"|".join(b"(%b)" % magic for magic in _BINARIES))
_CONTROLS = bytes([*range(0x09), *range(0x0E, 0x1B), *range(0x1C, 0x20)])


def binary_kind(head: bytes) -> str | None:
    """What a file is, in words, if it is not narrow text."""
    if found := _ANY_BINARY.match(head):
        return next(compress(_BINARIES.values(), found.groups()))
    head = head.rstrip(b"\0") or head  # Text may be padded to fill a block.
    controls = len(head) - len(head.translate(None, _CONTROLS))
    # Text from PDFs has a stray control here and there; random bytes have one in ten.
    return "binary data" if controls > 2 + len(head) // 20 else None


def byte_order_mark(head: bytes) -> tuple[bytes, str | None]:
    return next((row for row in _MARKS.items() if head.startswith(row[0])), (b"", None))


def unmarked_wide(head: bytes) -> str | None:
    """UTF-16 or UTF-32, if that makes text of bytes with zeros in them."""
    sample = head[:4096]
    zeros = sample.count(0)
    if zeros <= max(1, len(sample) // 50):
        return None
    best, most = None, 0
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        try:
            text = codecs.getincrementaldecoder(encoding)().decode(sample)
        except UnicodeError:
            continue
        plain = len(re.findall("[\t\n\r -~]", text))
        is_text = "".join(text.split()).isprintable() or plain > len(text) * 0.9
        # Stray zeros in narrow text fall on odd and even places alike.
        is_aligned = encoding.startswith("utf-32") or plain > zeros * 0.6
        if is_text and is_aligned and "\0" not in text and plain > max(most, len(text) // 12):
            best, most = encoding, plain
    return best


def is_utf8(data: bytes, is_whole: bool = True) -> bool:
    if data.isascii():
        return True
    decoder, view = codecs.getincrementaldecoder("utf-8")(), memoryview(data)
    try:
        for start in range(0, len(data), _STEP):
            decoder.decode(view[start : start + _STEP])
        decoder.decode(b"", final=is_whole)
    except UnicodeError:
        return False
    return True


def is_mostly_utf8(data: bytes, odds: int) -> bool:
    """Whether sound characters beyond ASCII outweigh the bytes that are no UTF-8."""
    sound = data.decode("utf-8", "ignore")
    wide_characters = len(sound) - len(sound.encode("ascii", "ignore"))
    return wide_characters >= odds * (len(data) - len(sound.encode()))


def fits(data: bytes, encoding: str) -> bool:
    """Whether it decodes, and without the C1 controls that betray a Windows code page."""
    try:
        return not re.search("[\x80-\x9f]", codecs.getincrementaldecoder(encoding)().decode(data))
    except UnicodeError:
        return False


def is_latin_page(encoding: str) -> bool:
    return b"\xe9".decode(encoding, "ignore") == "é"
