"""Characters that XML forbids, each masked by one stand-in so that no offset shifts."""

import re

from .codec import Json, expect, expect_list

FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def mask(value: str) -> tuple[str, Json]:
    """The value as XML can hold it, and the record that `unmask` needs."""
    spots = [[match.start(), ord(match[0])] for match in FORBIDDEN.finditer(value)]
    masked = FORBIDDEN.sub(lambda match: _stand_in(match[0]), value)
    return masked, {"length": len(value), "at": spots}


def unmask(value: str, record: object) -> str | None:
    """The original of a masked value, or None if it has been edited since."""
    stored = expect(record, dict)
    if stored.get("length") != len(value):
        return None
    characters = list(value)
    for spot in expect_list(stored.get("at")):
        position, code = (expect(number, int) for number in expect_list(spot, 2))
        if not (0 <= position < len(value) and 0 <= code <= 0xFFFF):
            return None
        if characters[position] != _stand_in(chr(code)):
            return None
        characters[position] = chr(code)
    return "".join(characters)


def _stand_in(character: str) -> str:
    return " " if character.isspace() else "\ufffd"
