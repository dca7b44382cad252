"""Sentences of syntactic words with one head each, as CoNLL-U, spaCy and Stanza need them.

`WordView` derives them from any document, and `build_document` makes a document from them.
"""

from .builder import build_document
from .rows import MISC, Sentence, Token, Word
from .view import WordView

__all__ = ["MISC", "Sentence", "Token", "Word", "WordView", "build_document"]
