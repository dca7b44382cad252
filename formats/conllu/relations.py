"""UD's relations, and the labels of other schemes that clearly mean one of them."""

import re
from unicodedata import category

# fmt: off
_UNIVERSAL = frozenset({
    "acl", "advcl", "advmod", "amod", "appos", "aux", "case", "cc", "ccomp", "clf", "compound",
    "conj", "cop", "csubj", "dep", "det", "discourse", "dislocated", "expl", "fixed", "flat",
    "goeswith", "iobj", "list", "mark", "nmod", "nsubj", "nummod", "obj", "obl", "orphan",
    "parataxis", "punct", "reparandum", "root", "vocative", "xcomp",
})
_COUNTERPARTS = {
    # Stanford, ClearNLP and the first version of UD
    "abbrev": "appos", "acomp": "xcomp", "auxpass": "aux:pass", "complm": "mark",
    "csubjpass": "csubj:pass", "dative": "iobj", "dobj": "obj", "foreign": "flat:foreign",
    "infmod": "acl", "intj": "discourse", "mwe": "fixed", "name": "flat:name", "neg": "advmod",
    "nn": "compound", "npadvmod": "obl:npmod", "nsubjpass": "nsubj:pass", "num": "nummod",
    "number": "compound", "oprd": "xcomp", "partmod": "acl", "poss": "nmod:poss",
    "possessive": "case", "preconj": "cc:preconj", "predet": "det:predet", "prt": "compound:prt",
    "purpcl": "advcl", "quantmod": "advmod", "rcmod": "acl:relcl", "relcl": "acl:relcl",
    "remnant": "orphan", "tmod": "obl:tmod", "vmod": "acl",
    # CoNLL-2008
    "APPO": "appos", "NAME": "flat:name", "OBJ": "obj", "OPRD": "xcomp", "P": "punct",
    "PRN": "parataxis", "PRT": "compound:prt", "SBJ": "nsubj",
    # Alpino
    "hd/app": "appos", "hd/det": "det", "hd/obj1": "obj", "hd/obj2": "iobj", "hd/pobj1": "expl",
    "hd/su": "nsubj", "hd/sup": "expl", "hd/svp": "compound:prt", "mwp/mwp": "flat",
    # KYOTO, AnCora and TIGER
    "subj": "nsubj", "suj": "nsubj", "f": "punct", "sb": "nsubj", "oa": "obj",
    "svp": "compound:prt",
}
# fmt: on
_BASIC = re.compile(r"([a-z]+)(?::[a-z]+)?")
_ENHANCED = re.compile(r"([a-z]+)(?::[a-z]+)?(?::([^:]+))?(?::[a-z]+)?")


def basic_label(label: str, upos: str, head_upos: str) -> str:
    """The UD relation for a word that is not the root."""
    match = _BASIC.fullmatch(label)
    if match and match[1] in _UNIVERSAL and match[1] != "root":
        return label
    base = re.split("[:_]", label)[0]
    if base in ("prep", "prepc") and base != label:
        # Stanford's collapsed `prep_in` joins the same two words as UD does.
        nominal = head_upos in ("NOUN", "PROPN", "PRON", "NUM")
        return ("advcl", "acl", "obl", "nmod")[2 * (base == "prep") + nominal]
    found = _COUNTERPARTS.get(base, base if base in _UNIVERSAL else "dep")
    if found == "root" or (found == "obj" and head_upos == "ADP"):
        return "dep"
    return "punct" if not label and upos == "PUNCT" else found


def is_enhanced_label(label: str) -> bool:
    match = _ENHANCED.fullmatch(label)
    if not match or not (match[1] in _UNIVERSAL or match[1] == "ref"):
        return False
    words = match[2].split("_") if match[2] else ()
    return all(word and all(map(_is_small_letter, word)) for word in words)


def _is_small_letter(char: str) -> bool:
    return category(char) in ("Ll", "Lm", "Lo", "Mn", "Mc", "Me")
