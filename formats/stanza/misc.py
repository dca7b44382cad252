"""The items of `misc` that Stanza takes for something else: spacing, offsets and fields."""

import re
from collections.abc import Iterator

from .payload import Entry

_ESCAPES = {
    " ": r"\s",
    "\t": r"\t",
    "\r": r"\r",
    "\n": r"\n",
    "|": r"\p",
    "\\": r"\\",
    "\xa0": r"\u00A0",
}
_MEANINGS = {escape: char for char, escape in _ESCAPES.items()}
_ESCAPED = re.compile("|".join(map(re.escape, _MEANINGS)))
_ESCAPING = str.maketrans(_ESCAPES)

_SPACING = re.compile(r"(SpaceAfter|SpacesAfter|SpacesBefore)=(.*)", re.DOTALL)
_FIELD = re.compile(r"(start_char|end_char)=([0-9]{1,15})|(ner)=(.*)", re.DOTALL)
# Stanza sets the attribute `_key` from any item `key=value`, if a word or token has one.
_ATTRIBUTE = re.compile(
    r"(?:id|text|lemma|upos|xpos|feats|head|deprel|misc|start_char|end_char|parent|sent|words|"
    r"mexp|ner|multi_ner|coref_chains|line_number|spaces_before|spaces_after|is_null|init_deps|"
    r"_\w+__)="
)


def unpack(entry: Entry) -> Entry:
    """The entry with the spacing in `misc` as fields, and the offsets that Stanza 1.0 put there."""
    fields, others = dict(entry), []
    for item in entry["misc"].split("|"):
        if spacing := _SPACING.fullmatch(item):
            name = "spaces_before" if spacing[1] == "SpacesBefore" else "spaces_after"
            fields.setdefault(name, _spaces(spacing[1], spacing[2]))
        elif field := _FIELD.fullmatch(item):
            fields[field[1] or field[3]] = int(field[2]) if field[1] else field[4]
        else:
            others.append(item)
    fields["misc"] = "|".join(others)
    return fields


def _spaces(key: str, value: str) -> str:
    if key == "SpaceAfter" and value.lower() in ("no", "no~", "yes"):
        return " " if value.lower() == "yes" else ""
    return _ESCAPED.sub(lambda match: _MEANINGS[match[0]], value)


def pack(entry: Entry) -> Entry:
    """The entry with its spacing in `misc`, where Stanza's own dumps have it."""
    fields = dict(entry)
    spacing = _spacing_items(fields.pop("spaces_before", ""), fields.pop("spaces_after", " "))
    if misc := "|".join(filter(None, [fields.get("misc"), *spacing])):
        fields["misc"] = misc
    return fields


def _spacing_items(before: str, after: str) -> Iterator[str]:
    if after != " ":
        yield f"SpacesAfter={after.translate(_ESCAPING)}" if after else "SpaceAfter=No"
    if before:
        yield f"SpacesBefore={before.translate(_ESCAPING)}"


def harmless(misc: str) -> str:
    """Without the items that would overwrite a field when Stanza loads them."""
    items = misc.split("|")
    return "|".join(item for item in items if not (_ATTRIBUTE.match(item) or _SPACING.match(item)))
