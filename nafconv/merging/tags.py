"""Putting changed tags into a term, in the tag sets that its document uses."""

from functools import cached_property

from ..model import Annotation, Document, Features
from ..tagsets import LETTER_OF_UPOS, Tags, looks_like_feats, recognise, split_morphofeat, upos_of

NATIVE_TAGS = ("pos", "morphofeat")
TAG_FEATURES = (*NATIVE_TAGS, *Tags._fields)

# The word classes for which a tag set has just one tag. No other tag is ever made from a UPOS.
# fmt: off
_SOLE_TAGS = {
    "penn": {"CCONJ": "CC", "INTJ": "UH", "NUM": "CD"},
    "stts": {"CCONJ": "KON", "INTJ": "ITJ", "NOUN": "NN", "NUM": "CARD", "PROPN": "NE"},
    "alpino": {
        "ADJ": "adj", "AUX": "verb", "CCONJ": "vg", "DET": "det", "INTJ": "tag", "NOUN": "noun",
        "NUM": "num", "PRON": "pron", "PROPN": "name", "PUNCT": "punct", "VERB": "verb",
    },
}
# fmt: on


class Tagging:
    """How one document spells its tags."""

    def __init__(self, document: Document) -> None:
        self._terms = [Annotation("term", None, dict(term.features)) for term in document.terms]
        self.sets = recognise(document)
        self._is_fine = self.sets.pos not in (None, "letters", "upos")
        self._used = {name for term in self._terms for name in term.features}
        self.is_native = not self._used.isdisjoint(NATIVE_TAGS)
        self.is_ud = not self.is_native and not self._used.isdisjoint(Tags._fields)

    @cached_property
    def xpos_set(self) -> str | None:
        """The tag set of what an export gives as XPOS."""
        tags = [{"pos": self.sets.tags(term).xpos} for term in self._terms]
        terms = [Annotation("term", None, features) for features in tags]
        return recognise(Document(layers={"terms": terms})).pos

    def implied(self, term: Annotation) -> set[str]:
        """The UD features of a term that say no more than its native tags do."""
        native = Annotation("term", None, {name: term.get(name) for name in NATIVE_TAGS})
        tags = self.sets.tags(native)._asdict()
        return {name for name, value in tags.items() if term.features.get(name) == value}

    def respell(
        self, term: Annotation, changed: Features, xpos: str, xpos_set: str | None
    ) -> Features:
        """The features that give a term these UD tags.

        `xpos` is the later file's, changed or not, and `xpos_set` is where it is from.
        """
        if not self.is_native:
            return changed
        draft = term.copy()
        if self._is_for_pos(term, xpos, xpos_set):
            if "xpos" in changed or "pos" not in term:
                self._put_pos(draft, xpos)
        else:
            if "upos" in changed and (pos := self._pos_for(changed["upos"], term.get("pos"))):
                self._put_pos(draft, pos)
            if "xpos" in changed and "xpos" not in term and self._fits(xpos_set):
                self._put_xpos(draft, xpos)
        if "feats" in changed and "feats" not in term:
            self._put_feats(draft, changed["feats"])
        # What the native tags are too coarse for, or have no place for, stands beside them.
        for name, value in changed.items():
            if name in term or getattr(self.sets.tags(draft), name) != value:
                draft[name] = value
        return draft.features

    def is_at_odds(self, term: Annotation) -> bool:
        """Whether `upos` is of another class than `pos`, and not just finer, as AUX is than VBD."""
        classes = (upos_of(term.get("pos"), self.sets.pos), term.get("upos"))
        return len({LETTER_OF_UPOS[each] for each in classes if each in LETTER_OF_UPOS}) > 1

    def _is_for_pos(self, term: Annotation, xpos: str, xpos_set: str | None) -> bool:
        """Whether an XPOS is a tag of the kind that `pos` has, and so knows better than a UPOS."""
        if not xpos or not self._is_fine:
            return False
        if _halves(term)[0] in ("", term.get("pos")) and "xpos" not in term:
            return xpos == term.get("pos") or xpos_set in (None, self.sets.pos)
        return xpos_set == self.sets.pos != self.xpos_set

    def _fits(self, xpos_set: str | None) -> bool:
        has_own = self.xpos_set not in (None, "letters") or "morphofeat" in self._used
        return not has_own or xpos_set in (None, self.xpos_set)

    def _put_pos(self, term: Annotation, pos: str) -> None:
        native, feats = _halves(term)
        if native and native == term.get("pos"):
            term["morphofeat"] = f"{pos}__{feats}" if feats else pos
        term["pos"] = pos

    def _put_xpos(self, term: Annotation, xpos: str) -> None:
        native, feats = _halves(term)
        is_general = self.sets.pos in ("letters", "upos")
        is_letter = self.sets.pos == "letters" and xpos.partition(".")[0] in _LETTERS
        if native == term.get("pos", "_") or (not native and (is_letter or not is_general)):
            self._put_pos(term, xpos)
        else:
            term["morphofeat"] = f"{xpos}__{feats}" if feats else xpos

    def _put_feats(self, term: Annotation, feats: str) -> None:
        native, former = _halves(term)
        if looks_like_feats(feats) and (former or (not native and self._has_ud_features)):
            term["morphofeat"] = f"{native}__{feats}" if native else feats

    @cached_property
    def _has_ud_features(self) -> bool:
        return any(_halves(term)[1] for term in self._terms)

    def _pos_for(self, upos: str, former: str) -> str | None:
        """The tag for a word class: the one in place if it will do, else the only one."""
        if self.sets.pos == "upos":
            return upos
        if self.sets.pos == "letters":
            is_q = upos == "PRON" and "Q" in self._pos_tags
            letter = "Q" if is_q else LETTER_OF_UPOS.get(upos)
            return former if former[:1] == letter else letter
        if upos_of(former, self.sets.pos) == ("VERB" if upos == "AUX" else upos):
            return former
        return _SOLE_TAGS.get(self.sets.pos or "", {}).get(upos)

    @cached_property
    def _pos_tags(self) -> set[str]:
        return {term.get("pos") for term in self._terms}


_LETTERS = frozenset([*LETTER_OF_UPOS.values(), "Q"])


def _halves(term: Annotation) -> tuple[str, str]:
    """The native tag and the UD features in its `morphofeat`."""
    return split_morphofeat(term.get("morphofeat"))
