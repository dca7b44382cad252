"""Annotations over stretches of text: marks under the words, and frames with their parts."""

from collections import Counter

from ..model import Annotation, Span
from .layers import drawn_as
from .nodes import Nodes, label_of
from .sentences import Sentences

_ENTITY_COLOURS = 5
# The commonest types look the same in every document, whatever their tag set calls them.
_FIXED_COLOURS = {"PER": 0, "ORG": 1, "LOC": 2, "GPE": 2}


def add_marks(nodes: Nodes, sentences: Sentences) -> None:
    """A mark for each span, in each sentence that it touches."""
    colours = _entity_colours(nodes.document.entities)
    for layer in drawn_as("marks"):
        for annotation in nodes.document.layer(layer):
            label = label_of(annotation)
            mark = {
                "node": nodes.numbers[annotation],
                "layer": layer,
                "label": (layer != "coreferences" and label) or annotation.id or "",
                "colour": f"entity-{colours[label]}" if layer == "entities" else layer,
            }
            spans: list[Span] | list[Annotation] = annotation.spans or [annotation]
            for span in spans:
                for sentence, tokens in sentences.divide(nodes.tokens_of(span)).items():
                    sentences.file(sentence, "marks", {**mark, "tokens": tokens})


def _entity_colours(entities: list[Annotation]) -> dict[str, int]:
    """A colour for each type. Rare types share theirs, and are told apart by their labels."""
    types = [type for type, _ in Counter(map(label_of, entities)).most_common()]
    colours = {type: _FIXED_COLOURS[key] for type in types if (key := _key(type)) in _FIXED_COLOURS}
    free = [colour for colour in range(_ENTITY_COLOURS) if colour not in colours.values()]
    others = [type for type in types if type not in colours]
    return colours | {type: free[rank % len(free)] for rank, type in enumerate(others)}


def _key(type: str) -> str:
    return type[:3].upper()


def add_frames(nodes: Nodes, sentences: Sentences) -> None:
    """A frame for each predicate, opinion and statement, in the sentence where it starts."""
    for layer in drawn_as("frames"):
        for annotation in nodes.document.layer(layer):
            parts = [child for child in annotation.children if child.spans]
            if annotation.spans:
                parts.insert(0, annotation)
            starts = (token for part in parts for token in nodes.tokens_of(part))
            if (start := next(starts, None)) is not None:
                named = [{"node": nodes.numbers[part], "label": _part_name(part)} for part in parts]
                frame = {"node": nodes.numbers[annotation], "layer": layer, "parts": named}
                sentences.file(sentences.of(start), "frames", frame)


def _part_name(part: Annotation) -> str:
    """`A0` for a role, `expression positive` for that part of an opinion."""
    name = " ".join(filter(None, [part.kind.partition("_")[2], label_of(part)]))
    return name or part.kind
