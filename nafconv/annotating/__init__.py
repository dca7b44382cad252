"""Running an engine, such as spaCy or Stanza, over texts."""

from .engine import ENGINE_FAILED, MISSING_EXTRA, MISSING_MODEL, Engine, missing_extra

__all__ = ["ENGINE_FAILED", "MISSING_EXTRA", "MISSING_MODEL", "Engine", "missing_extra"]
