"""Spelling a conforming document as XML, by joining strings: far quicker than building a tree."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from nafconv.model import Annotation, Document, Link
from nafconv.names import is_name, unused

from .spelling import (
    CONTAINER,
    CONTAINER_VARIANTS,
    FEATURES,
    HEADER,
    IN_FEATURES,
    TAG,
    XML_LANG,
    Element,
    Parent,
    containers,
)

_TEXT_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"}
_TEXT = str.maketrans(_TEXT_ESCAPES)
_VALUE = str.maketrans({**_TEXT_ESCAPES, '"': "&quot;", "\n": "&#10;", "\t": "&#9;"})
_is_delicate = re.compile('[&<>"\n\t\r]').search
_XML_NAMESPACE = XML_LANG[1:].partition("}")[0]


class _Style(NamedTuple):
    """The spelling of one element, with the document's variants chosen."""

    tag: str
    attribute_of: Mapping[str, str]
    target: str
    span_wrapper: str | None


class Writer:
    """`choices` are the variants to use, under the names that `Reading` gives them."""

    def __init__(self, format: str, choices: Mapping[str, str]) -> None:
        self.format, self.choices = format, choices
        self.offsets = choices.get("offsets") != "none"
        self.containers = containers(format)
        self._lines: list[str] = []
        self._styles: dict[Element, _Style] = {}
        self._templates: dict[tuple[object, ...], str] = {}
        self._prefixes = {
            uri: name.removeprefix("xmlns:")
            for name, uri in choices.items()
            if name.startswith("xmlns:") and is_name(name[6:]) and name[6:9].lower() != "xml"
        }

    def render(self, document: Document) -> str:
        root = {XML_LANG: document.language, "version": self.choices.get("version") or None}
        root |= {name: value for name, value in document.features.items() if not _layer_of(name)}
        attributes = self._attributes({k: v for k, v in root.items() if v is not None})
        self._lines = ['<?xml version="1.0" encoding="UTF-8"?>']
        self._lines.append(f"<{self.format.upper()}{attributes}>")
        for tag in self.containers:
            if tag not in IN_FEATURES or self.choices.get(FEATURES) == "none":
                self._container(document, tag, "  ")
            if tag == IN_FEATURES[-1]:
                self._features(document)
            elif tag == "metadata_info":
                self._raw(document)
        self._extensions(document, None, "  ")
        self._lines.append(f"</{self.format.upper()}>\n")
        return "\n".join(self._lines)

    def _raw(self, document: Document) -> None:
        attributes = self._own_attributes(document, "raw")
        is_wanted = document.text and self.choices.get("raw") != "none"
        if is_wanted or attributes or "raw" in self.choices.get("empty", "").split():
            self._lines.append(f"  <raw{attributes}>{_cdata(document.text)}</raw>")

    def _features(self, document: Document) -> None:
        opened = self._open(document, FEATURES, FEATURES, "  ")
        for tag in IN_FEATURES if self.choices.get(FEATURES) != "none" else ():
            self._container(document, tag, "    ")
        self._close(document, FEATURES, FEATURES, "  ", opened)

    def _container(self, document: Document, name: str, indent: str) -> None:
        container = self.containers[name]
        tag = f"{self.format}Header" if name == HEADER else name
        members = document.layers.get(container.layer, [])
        if members and self.choices.get(f"{name}/tag") in CONTAINER_VARIANTS.get(name, ()):
            tag = self.choices[f"{name}/tag"]
        opened = self._open(document, name, tag, indent)
        self._children(members, container, indent + "  ")
        self._close(document, name, tag, indent, opened)

    def _open(self, document: Document, name: str, tag: str, indent: str) -> int:
        self._lines.append(f"{indent}<{tag}{self._own_attributes(document, name)}>")
        return len(self._lines)

    def _close(self, document: Document, name: str, tag: str, indent: str, opened: int) -> None:
        """End a container. An empty one stays only if it came in empty, or has attributes."""
        self._extensions(document, name, indent + "  ")
        if len(self._lines) > opened:
            self._lines.append(f"{indent}</{tag}>")
        elif name in self.choices.get("empty", "").split() or "=" in self._lines[-1]:
            self._lines[-1] = self._lines[-1][:-1] + "/>"
        else:
            self._lines.pop()

    def _own_attributes(self, document: Document, container: str) -> str:
        features = document.features.items()
        return self._attributes(
            {name.partition("@")[2]: v for name, v in features if _layer_of(name) == container}
        )

    def _children(self, annotations: list[Annotation], parent: Parent, indent: str) -> None:
        lines = self._lines
        remaining = len(annotations)
        for kind, row in parent.by_kind.items():
            group = [annotation for annotation in annotations if annotation.kind == kind]
            if not group:
                continue
            style = self._styles.get(row) or self._styles.setdefault(row, self._style(row))
            inner = indent + "  " if row.wrapper else indent
            if row.wrapper:
                lines.append(f"{indent}<{row.wrapper}>")
            for annotation in group:
                self._element(annotation, row, style, inner)
            if row.wrapper:
                lines.append(f"{indent}</{row.wrapper}>")
            remaining -= len(group)
            if not remaining:
                return
        lines += [self._extension(each, indent) for each in annotations if each.kind == "extension"]

    def _element(self, annotation: Annotation, row: Element, style: _Style, indent: str) -> None:
        features, id, lines = annotation.features, annotation.id, self._lines
        values = [*features.values()]
        if row.has_ends and isinstance(annotation, Link):
            values += (annotation.source, annotation.target)
        if _is_delicate("".join(values)):
            values = [value.translate(_VALUE) for value in values]
        shape = (row, id is None, *features)
        template = self._templates.get(shape) or self._template(shape, annotation, row, style)
        start = indent + template.format(id, *values)
        if row.has_region and self.offsets and annotation.start is not None:
            start += f' offset="{annotation.start}"'
            if annotation.end is not None:
                start += f' length="{annotation.end - annotation.start}"'
        tag = features.get(TAG, style.tag)
        if row.text_feature:
            self._text_element(annotation, row, start, tag)
        elif annotation.spans or annotation.children:
            lines.append(start + ">")
            if annotation.spans:
                self._spans(annotation, row, style, indent + "  ")
            if annotation.children:
                self._children(annotation.children, row, indent + "  ")
            lines.append(f"{indent}</{tag}>")
        else:
            lines.append(start + "/>")

    def _text_element(self, annotation: Annotation, row: Element, start: str, tag: str) -> None:
        text = annotation.features.get(row.text_feature or "", "")
        if _is_delicate(text):
            text = text.translate(_TEXT)
        if annotation.children:  # On one line, since indentation would become part of the text.
            mark = len(self._lines)
            self._children(annotation.children, row, "")
            text += "".join(self._lines[mark:])
            del self._lines[mark:]
        self._lines.append(f"{start}>{text}</{tag}>")

    def _spans(self, annotation: Annotation, row: Element, style: _Style, indent: str) -> None:
        lines, tag, target = self._lines, row.span_tag, style.target
        inner = indent + "  " if style.span_wrapper else indent
        if style.span_wrapper:
            lines.append(f"{indent}<{style.span_wrapper}>")
        for span in annotation.spans:
            attributes = self._attributes(span.features) if span.features else ""
            lines.append(f"{inner}<{tag}{attributes}>")
            for id in span.targets:
                mark = self._attributes(span.marks[id]) if id in span.marks else ""
                value = id if id.isalnum() else id.translate(_VALUE)
                lines.append(f'{inner}  <{target}="{value}"{mark}/>')
            lines.append(f"{inner}</{tag}>")
        if style.span_wrapper:
            lines.append(f"{indent}</{style.span_wrapper}>")

    def _template(
        self, shape: tuple[object, ...], annotation: Annotation, row: Element, style: _Style
    ) -> str:
        """The start tag for annotations with these features: `{0}` is the id, then the values."""
        names = [*annotation.features, *(("from", "to") if row.has_ends else ())]
        slots = {name: f"\0{number}\1" for number, name in enumerate(names, 1)}
        first = {row.id_attribute or "": "\0000\1"} if annotation.id is not None else {}
        first |= {end: slots[end] for end in ("from", "to") if row.has_ends}
        tag = slots.pop(TAG, style.tag)
        slots.pop(row.text_feature or "", None)
        attributes = {style.attribute_of.get(k, k): slot for k, slot in (first | slots).items()}
        braces = {"{": "{{", "}": "}}", "\0": "{", "\1": "}"}
        template = f"<{tag}{self._attributes(attributes)}".translate(str.maketrans(braces))
        self._templates[shape] = template
        return template

    def _style(self, row: Element) -> _Style:
        def chosen(aspect: str, options: tuple[str | None, ...]) -> str | None:
            choice = self.choices.get(row.name + aspect, options[0])
            return choice if choice in options else options[0]

        attribute_of = {feature: attribute for attribute, feature in row.feature_of.items()}
        for variant, standard in row.variants.items():
            if self.choices.get(f"{row.name}@{standard}") == variant:
                attribute_of[standard] = variant
        return _Style(
            chosen("/tag", row.tags) or "",
            attribute_of,
            f"{row.target_tag} {chosen('/target', ('id', 'tid'))}",
            chosen("/wrapper", (row.span_wrapper, "references", "")),
        )

    def _extensions(self, document: Document, container: str | None, indent: str) -> None:
        for extension in document.layers.get("extensions", ()):
            if extension.features.get(CONTAINER) == container:
                self._lines.append(self._extension(extension, indent))

    def _extension(self, extension: Annotation, indent: str | None) -> str:
        """An unknown element. `indent` is None within mixed content, where it would be data."""
        features = {name: value for name, value in extension.features.items() if name[0] != "#"}
        declarations: dict[str, str] = {}
        tag = self._qualified(extension[TAG], declarations)
        start = f"{indent or ''}<{tag}{self._attributes(features, declarations)}"
        children = extension.children
        if indent is None or "#text" in extension or any("#tail" in each for each in children):
            content = extension.get("#text").translate(_TEXT)
            content += "".join(self._extension(child, None) for child in children)
        else:
            lines = [self._extension(child, indent + "  ") for child in children]
            content = "\n".join(["", *lines, indent]) if lines else ""
        element = f"{start}>{content}</{tag}>" if content else f"{start}/>"
        return element + extension.get("#tail").translate(_TEXT)

    def _attributes(
        self, features: Mapping[str, str], declarations: dict[str, str] | None = None
    ) -> str:
        declared = declarations or {}
        named = {self._qualified(name, declared): value for name, value in features.items()}
        pairs = (declared | named).items()
        return "".join(f' {name}="{value.translate(_VALUE)}"' for name, value in pairs)

    def _qualified(self, name: str, declarations: dict[str, str]) -> str:
        """`{uri}name` as `prefix:name`, with the declaration that it needs."""
        if not name.startswith("{"):
            return name
        uri, _, local = name[1:].partition("}")
        if uri == _XML_NAMESPACE:
            return f"xml:{local}"
        if uri not in self._prefixes:
            self._prefixes[uri] = unused("ns", set(self._prefixes.values()))
        declarations[f"xmlns:{self._prefixes[uri]}"] = uri
        return f"{self._prefixes[uri]}:{local}"


def _layer_of(feature: str) -> str | None:
    """The container whose attribute a feature of the document is, as in `markables@source`."""
    tag, at, _ = feature.partition("@")
    return tag if at and not tag.startswith("{") else None


def _cdata(text: str) -> str:
    body = text.replace("]]>", "]]]]><![CDATA[>").replace("\r", "]]>&#13;<![CDATA[")
    return f"<![CDATA[{body}]]>"
