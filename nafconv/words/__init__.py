"""Sentences of syntactic words with one head each, as CoNLL-U, spaCy and Stanza need them.

`WordView` derives them from any document, and `build_document` makes a document from them.
"""

from .builder import build_document
from .heads import has_cycle
from .rows import BARE_DEPREL, KEPT_BLANK, MISC, RAW_DEPS, Sentence, Token, Word
from .view import WordView

__all__ = [
    "BARE_DEPREL",
    "KEPT_BLANK",
    "MISC",
    "RAW_DEPS",
    "Sentence",
    "Token",
    "Word",
    "WordView",
    "build_document",
    "has_cycle",
]
