"""Putting changed tags into a term, in the tag sets that its document uses."""

from collections import Counter
from functools import cached_property

from ..model import Annotation, Document, Features
from ..tagsets import LETTER_OF_UPOS, Tags, looks_like_feats, recognise, split_morphofeat, upos_of

NATIVE_TAGS = ("pos", "morphofeat")
TAG_FEATURES = (*NATIVE_TAGS, *Tags._fields)

# Plain tags of every known set, for a word class that the document has no example of.
_SPARE_TAGS = {
    "ADJ": "JJ ADJD AQ0000 ADJ adj ADJ~QU",
    "ADP": "IN APPR SPS00 VZ prep P PREP PRE",
    "ADV": "RB ADV RG BW adv ADVB",
    "AUX": "MD VAFIN VAN0000 VAU~IN VHfin",
    "CCONJ": "CC KON VG vg CONJ conjcoord",
    "DET": "DT ART DA0000 LID det DET ART~DE DET:ART det__art",
    "INTJ": "UH ITJ I TSW tag INT ITJN int",
    "NOUN": "NN NC00000 N noun NC NOU~CS NOM nounsg",
    "NUM": "CD CARD Z TW num NUMR NUM num__card",
    "PART": "TO PTKZU partte",
    "PRON": "PRP PPER PP000000 VNW pron PRO PRO~PE PPX pronpers",
    "PROPN": "NNP NE NP00000 N(eigen,ev) name NPP NOU~PR NAM NP nounprop",
    "PUNCT": ". $. Fp LET punct PONCT PUNCT PUN FS punc",
    "SCONJ": "KOUS CS VG(onder) comp CQUE conjsubo",
    "SYM": "SYM",
    "VERB": "VB VVFIN VMN0000 WW verb V VMA~IN VER:infi VLfin verbinf",
    "X": "FW XY SPEC fixed ET",
}


class Tagging:
    """How one document spells its tags."""

    def __init__(self, document: Document) -> None:
        self._terms = [term.copy() for term in document.terms]
        self.sets = recognise(document)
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

    def respell(self, term: Annotation, changed: Features, xpos_set: str | None) -> Features:
        """The features that give a term these UD tags. `xpos_set` is where the XPOS is from."""
        if not self.is_native:
            return changed
        draft = term.copy()
        if "upos" in changed and (pos := self._pos_for(changed["upos"], term.get("pos"))):
            self._put_pos(draft, pos)
        if "xpos" in changed and "xpos" not in term and self._fits(xpos_set):
            self._put_xpos(draft, changed["xpos"])
        if "feats" in changed and "feats" not in term:
            self._put_feats(draft, changed["feats"])
        # What the native tags are too coarse for, or have no place for, stands beside them.
        for name, value in changed.items():
            if name in term or getattr(self.sets.tags(draft), name) != value:
                draft[name] = value
        return draft.features

    def _fits(self, xpos_set: str | None) -> bool:
        has_own = self.xpos_set not in (None, "letters") or "morphofeat" in self._used
        return not has_own or xpos_set in (None, self.xpos_set)

    def _put_pos(self, term: Annotation, pos: str) -> None:
        if "pos" in term and term.get("morphofeat") == term["pos"]:
            term["morphofeat"] = pos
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
        """The tag for a word class: the one in place if it will do, else the commonest."""
        if self.sets.pos == "upos":
            return upos
        if self.sets.pos == "letters":
            is_q = upos == "PRON" and "Q" in self._pos_tags
            letter = "Q" if is_q else LETTER_OF_UPOS.get(upos)
            return former if former[:1] == letter else letter
        nearest = "ADP" if (self.sets.pos, upos) == ("penn", "SCONJ") else _NEAREST.get(upos, "X")
        for wanted in (upos, nearest) if self.sets.pos else ():
            for tag in (former, *self._pos_tags, *_SPARE_TAGS.get(wanted, "").split()):
                if upos_of(tag, self.sets.pos) == wanted:
                    return tag
        return None

    @cached_property
    def _pos_tags(self) -> dict[str, int]:
        return dict(Counter(term["pos"] for term in self._terms if "pos" in term).most_common())


_LETTERS = frozenset([*LETTER_OF_UPOS.values(), "Q"])
_NEAREST = {"AUX": "VERB", "SCONJ": "CCONJ", "PART": "ADV", "SYM": "PUNCT"}


def _halves(term: Annotation) -> tuple[str, str]:
    """The native tag and the UD features in its `morphofeat`."""
    return split_morphofeat(term.get("morphofeat"))
