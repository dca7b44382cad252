"""Running an engine, such as spaCy or Stanza, over texts."""

from .engine import ENGINE_FAILED, MISSING_EXTRA, MISSING_MODEL, Engine, missing_extra
from .splitting import BLANK_LINE

__all__ = [
    "BLANK_LINE",
    "ENGINE_FAILED",
    "MISSING_EXTRA",
    "MISSING_MODEL",
    "Engine",
    "missing_extra",
]
