"""Whether a feature, span or annotation can stand in the XML as it is."""

from collections.abc import Mapping
from itertools import chain
from typing import cast

from nafconv.inventory import KINDS
from nafconv.model import Annotation, Link, Span, walk
from nafconv.names import is_name
from nafconv.parking.characters import FORBIDDEN

from . import dtd
from .elements import wraps
from .spelling import CONTAINER, MISSPELT_TAGS, TAG, Element, Parent

_TARGET_ATTRIBUTES = frozenset({"head"})
_XMLNS = "http://www.w3.org/2000/xmlns/"


class Fitting:
    """The demands on one output.

    With a `version`, required attributes must be there. If it is `strict` too, the whole DTD
    holds, and an id may be referred to only while it is in `kind_of`. With `masking`, values may
    hold characters that XML forbids.
    """

    def __init__(
        self, version: str | None, kind_of: dict[str, str], *, strict: bool, masking: bool
    ) -> None:
        self.rules: Mapping[str, dtd.Rule] = dtd.rules(version) if version else {}
        self.kind_of, self.strict, self.masking = kind_of, strict, masking
        self._verdicts: dict[tuple[Element, tuple[object, ...]], bool] = {}

    def fit(self, annotations: list[Annotation], parent: Parent) -> bool:
        """Whether all these can be written as they are. Testing many at once is far quicker."""
        kinds = {annotation.kind for annotation in annotations}
        for kind in kinds:
            row = parent.by_kind.get(kind)
            group = annotations if len(kinds) == 1 else [a for a in annotations if a.kind == kind]
            if row is None or not self._group_fits(group, row):
                return False
        return True

    def _group_fits(self, group: list[Annotation], row: Element) -> bool:
        shapes = {(a.id is None, len(a.spans), not a.children, *a.features): a for a in group}
        for shape, example in shapes.items():
            if (row, shape) not in self._verdicts:
                self._verdicts[row, shape] = self._shape_fits(example, row)
            if not self._verdicts[row, shape]:
                return False
        spans = [span for annotation in group for span in annotation.spans]
        if not all(self._span_features_fit(span) for span in spans if span.features or span.marks):
            return False
        if self.strict and not self._references_fit(group, spans, row):
            return False
        families = [annotation.children for annotation in group if annotation.children]
        if self.strict and families:
            patterns = {tuple([child.kind for child in family]) for family in families}
            if not all(_counts_fit(kinds, self.rules[row.kind]) for kinds in patterns):
                return False
        return not families or self.fit([child for each in families for child in each], row)

    def _shape_fits(self, annotation: Annotation, row: Element) -> bool:
        """All that follows from the names of the features and the number of spans."""
        rule = self.rules.get(row.kind)
        if self.masking or not all(self.allows(row, name) for name in annotation.features):
            return False
        if annotation.id is not None and row.id_attribute is None:
            return False
        if row.text_feature and row.text_feature not in annotation:
            return False
        if rule is not None:
            has_id = annotation.id is not None or not rule.needs_id
            if not has_id or not rule.required <= annotation.features.keys():
                return False
        if not self.strict:
            return row.span_tag is not None or not annotation.spans
        return (
            rule is not None
            and self.has_enough(annotation, rule)
            and len(annotation.spans) <= rule.spans[1]
        )

    def _references_fit(self, group: list[Annotation], spans: list[Span], row: Element) -> bool:
        if row.has_region and None in [annotation.end for annotation in group]:
            return False
        targets = [span.targets for span in spans]
        ids = set(chain.from_iterable(targets))
        if row.has_ends:
            links = cast(list[Link], group)
            ids.update([link.source for link in links], [link.target for link in links])
        for name in _IDREFS.get(row.kind, ()):
            ids.update([each.features[name] for each in group if name in each.features])
        return all(targets) and self.kind_of.keys() >= ids

    def _span_features_fit(self, span: Span) -> bool:
        return all(self.span_allows(*item) for item in span.features.items()) and all(
            self.target_allows(*item) for mark in span.marks.values() for item in mark.items()
        )

    def has_enough(self, annotation: Annotation, rule: dtd.Rule) -> bool:
        """Whether it has the spans and children that the DTD demands."""
        if rule.needs_content and not annotation.spans and not annotation.children:
            return False
        kinds = {child.kind for child in annotation.children}
        needed = (kind for kind, (least, _) in rule.children.items() if least)
        return len(annotation.spans) >= rule.spans[0] and kinds.issuperset(needed)

    def allows(self, row: Element, feature: str) -> bool:
        if self.strict:
            return row.kind in self.rules and feature in self.rules[row.kind].attributes
        if feature == row.text_feature or feature in row.feature_of.values():
            return True
        if feature == TAG:
            return row.name == "location"
        taken = feature in row.structural or feature in row.irregular
        return not taken and is_attribute(feature)

    def can_refer_to(self, id: str) -> bool:
        return id in self.kind_of if self.strict else self.is_writable(id)

    def dangles(self, annotation: Annotation, feature: str) -> bool:
        """Whether the DTD wants an existing id in this feature, and it has another."""
        is_idref = self.strict and feature in _IDREFS.get(annotation.kind, ())
        return is_idref and annotation[feature] not in self.kind_of

    def is_writable(self, value: str) -> bool:
        return not (self.masking and FORBIDDEN.search(value))

    def span_allows(self, name: str, value: str) -> bool:
        named = name in self.rules["span"].attributes if self.strict else is_attribute(name)
        return named and self.is_writable(value)

    def target_allows(self, name: str, value: str) -> bool:
        if self.strict:
            return name in _TARGET_ATTRIBUTES and self.is_writable(value)
        return is_attribute(name) and name != "id" and self.is_writable(value)

    def extension_fits(self, extension: Annotation, parent: Parent) -> bool:
        """Whether an unknown element can be written here, and would be read back as it is."""
        if self.strict or "#tail" in extension or _means_something(extension.get(TAG), parent):
            return False
        inner = list(walk(extension.children))
        is_plain = all(map(self._is_plain_element, [extension, *inner]))
        return is_plain and not any(CONTAINER in each for each in inner)

    def _is_plain_element(self, extension: Annotation) -> bool:
        if extension.kind != "extension" or extension.id or extension.spans:
            return False
        texts = [extension.features.get("#text")]
        texts += [child.features.get("#tail") for child in extension.children]
        looks_like_indentation = extension.children and "".join(filter(None, texts)).isspace()
        if "" in texts or looks_like_indentation or not is_attribute(extension.get(TAG)):
            return False
        return all(
            (name in (TAG, CONTAINER, "#text", "#tail") or is_attribute(name))
            and self.is_writable(value)
            for name, value in extension.features.items()
        )


def _counts_fit(kinds: tuple[str, ...], rule: dtd.Rule) -> bool:
    return rule.children.keys() >= set(kinds) and all(
        least <= kinds.count(kind) <= most for kind, (least, most) in rule.children.items()
    )


def is_attribute(name: str) -> bool:
    """Whether a name can be written in XML: a plain one, or `{namespace}name`."""
    if name.startswith("{"):
        uri, _, local = name[1:].partition("}")
        return uri not in ("", _XMLNS) and uri.isprintable() and " " not in uri and is_name(local)
    return is_name(name) and name != "xmlns"


def _means_something(tag: str, parent: Parent) -> bool:
    if MISSPELT_TAGS.get(tag, tag) in parent.by_tag:
        return True
    if not isinstance(parent, Element):
        return False
    spans = (parent.span_tag, parent.target_tag) if parent.span_tag else ()
    return tag in spans or wraps(tag, parent)


# A term's `head` is a reference too, but no DTD says so.
_IDREFS = {
    kind.name: tuple(name for name in kind.references if (kind.name, name) != ("term", "head"))
    for kind in KINDS.values()
    if kind.references
}
