"""How each layer is drawn. One that is not named here is still listed, with all its details."""

from collections.abc import Iterable

from ..errors import UsageError
from ..report import Code

UNDRAWN_LAYER = Code(
    "undrawn-layer",
    "error",
    "the viewer has no switch for this layer",
    "Choose from the layers that the message lists.",
)

STYLES = {
    "terms": "words",
    "entities": "marks",
    "time_expressions": "marks",
    "coreferences": "marks",
    "dependencies": "arcs",
    "enhanced_dependencies": "arcs",
    "constituency": "trees",
    "predicates": "frames",
    "opinions": "frames",
    "attribution": "frames",
    "chunks": "marks",
    "multiwords": "marks",
    "markables": "marks",
    "factualities": "marks",
    "findings": "findings",
}
# These mostly repeat what the others show, and would crowd the page.
_OFF_AT_FIRST = ("enhanced_dependencies", "chunks", "multiwords", "markables", "factualities")


def drawn_as(style: str) -> list[str]:
    return [layer for layer in STYLES if STYLES[layer] == style]


def switched_on(layers: Iterable[str] | None) -> list[str]:
    """The layers that a page shows when it opens."""
    if layers is None:
        return [layer for layer in STYLES if layer not in _OFF_AT_FIRST]
    chosen = list(layers)
    for layer in chosen:
        if layer not in STYLES:
            cause = f"the viewer draws no layer {layer!r}; choose from {', '.join(STYLES)}"
            raise UsageError(UNDRAWN_LAYER, cause)
    return chosen
