"""The optional library."""

from typing import Any

from nafconv.annotating import missing_extra


def import_stanza() -> Any:
    try:
        import stanza
    except ImportError:
        raise missing_extra("Stanza", "stanza>=1.15") from None
    return stanza
