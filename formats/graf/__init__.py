"""GrAF (ISO 24612): a text, a header, and annotation files that together make one graph."""

from nafconv.inventory import LAYERS

from .reader import companions, read
from .writer import write

__all__ = ["HOLDS", "companions", "read", "write"]

HOLDS = dict.fromkeys(LAYERS, "native")
