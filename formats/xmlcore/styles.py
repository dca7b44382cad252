"""The markup of each element, as templates that the documents of a corpus share."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from .markup import has_namespaces, plain_start_tag
from .spelling import Element

STEP = "  "

Variants = frozenset[tuple[str, str]]
"""Those of a document's choices that concern the spelling of an element."""

Shape = tuple[object, ...]
"""Whether an annotation lacks an id, then the names of its features."""

_KEPT = 4096


@dataclass(slots=True, eq=False)
class Style:
    """One element at one indentation, with a document's variants chosen."""

    row: Element
    indent: str
    tag: str
    end_tag: str
    attribute_of: Mapping[str, str]
    target_attribute: str
    before_spans: str
    after_spans: str
    span_indent: str
    span_start: str
    target: str
    span_end: str

    def span_of(self, size: int) -> str:
        return self.span_start + self.target * size + self.span_end

    def attributes(self, shape: Shape) -> list[str]:
        row, (lacks_id, *features) = self.row, shape
        names = [] if lacks_id else [row.id_attribute or ""]
        names += ("from", "to") if row.has_ends else ()
        names += map(str, features[:-1] if row.text_feature else features)
        return [self.attribute_of.get(name, name) for name in names]


def variants_among(choices: Mapping[str, str]) -> Variants:
    return frozenset(item for item in choices.items() if "/" in item[0] or "@" in item[0])


@lru_cache(_KEPT)
def shared_start_tag(style: Style, shape: Shape) -> str | None:
    """None if it has a namespace, since each document has its own prefixes."""
    names = style.attributes(shape)
    if has_namespaces(style.tag, names):
        return None
    return style.indent + plain_start_tag(style.tag, names)


@lru_cache(_KEPT)
def style_of(row: Element, indent: str, own_tag: str, variants: Variants) -> Style:
    choices = dict(variants)

    def chosen(aspect: str, options: tuple[str, ...]) -> str:
        choice = choices.get(row.name + aspect)
        return choice if choice in options else options[0]

    attribute_of = {feature: attribute for attribute, feature in row.feature_of.items()}
    for variant, standard in row.variants.items():
        if choices.get(f"{row.name}@{standard}") == variant:
            attribute_of[standard] = variant
    wrapper = chosen("/wrapper", (row.span_wrapper or "", "references", ""))
    target_attribute = chosen("/target", ("id", "tid"))
    span_indent = indent + STEP * (2 if wrapper else 1)
    tag = own_tag or chosen("/tag", row.tags)
    return Style(
        row=row,
        indent=indent,
        tag=tag,
        end_tag=f"</{tag}>" if row.text_feature else f"{indent}</{tag}>",
        attribute_of=attribute_of,
        target_attribute=target_attribute,
        before_spans=f">{indent}{STEP}<{wrapper}>" if wrapper else ">",
        after_spans=f"{indent}{STEP}</{wrapper}>" if wrapper else "",
        span_indent=span_indent,
        span_start=f"{span_indent}<{row.span_tag}>",
        target=f'{span_indent}{STEP}<{row.target_tag} {target_attribute}="%s"/>',
        span_end=f"{span_indent}</{row.span_tag}>",
    )
