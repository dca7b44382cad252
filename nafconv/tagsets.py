"""Part-of-speech tag sets, and the way from each to UPOS."""

import re

# fmt: off
LETTER_OF_UPOS = {
    "ADJ": "G", "ADP": "P", "ADV": "A", "AUX": "V", "CCONJ": "C", "DET": "D", "INTJ": "O",
    "NOUN": "N", "NUM": "O", "PART": "O", "PRON": "O", "PROPN": "R", "PUNCT": "O", "SCONJ": "C",
    "SYM": "O", "VERB": "V", "X": "O",
}
# fmt: on
OPEN_CLASSES = frozenset({"ADJ", "ADV", "INTJ", "NOUN", "PROPN", "VERB"})

_FEATURE = r"[A-Z][A-Za-z0-9]*(?:\[[a-z0-9]+\])?=[^|=\s]+"
_FEATS = re.compile(rf"{_FEATURE}(?:\|{_FEATURE})*")


def looks_like_feats(value: str) -> bool:
    """Whether a value has the form of UD's FEATS column."""
    return _FEATS.fullmatch(value) is not None
