"""A Stanza document with every kind of annotation."""

import stanza
from stanza.models.common.doc import Word
from stanza.models.constituency.tree_reader import read_trees
from stanza.models.coref.coref_chain import CorefChain, CorefMention

TEXT = " Inès va au Havre (enfin).\n\nElle adore.\n"

# id, text, lemma, upos, head, deprel, start, ner
_ROWS = [
    [
        (1, "Inès", "Inès", "PROPN", 2, "nsubj", 1, "S-PER"),
        (2, "va", "aller", "VERB", 0, "root", 6, "O"),
        ((3, 4), "au", None, None, None, None, 9, "O"),
        (3, "à", "à", "ADP", 5, "case", None, None),
        (4, "le", "le", "DET", 5, "det", None, None),
        (5, "Havre", "Havre", "PROPN", 2, "obl", 12, "S-LOC"),
        (6, "(", "(", "PUNCT", 7, "punct", 18, "O"),
        (7, "enfin", "enfin", "ADV", 2, "advmod", 19, "O"),
        (8, ")", ")", "PUNCT", 7, "punct", 24, "O"),
        (9, ".", ".", "PUNCT", 2, "punct", 25, "O"),
    ],
    [
        (1, "Elle", "elle", "PRON", 2, "nsubj", 28, "O"),
        (2, "adore", "adorer", "VERB", 0, "root", 33, "O"),
        (3, ".", ".", "PUNCT", 2, "punct", 38, "O"),
    ],
]
_TREES = """
(ROOT (S (NP (PROPN Inès)) (VP (VERB va) (PP (ADP à) (NP (DET le) (PROPN Havre)))
  (PRN (PUNCT -LRB-) (ADV enfin) (PUNCT -RRB-))) (PUNCT .)))
(ROOT (S (NP (PRON Elle)) (VP (VERB adore)) (PUNCT .)))
"""


def _entry(row):
    names = ("id", "text", "lemma", "upos", "head", "deprel", "start_char", "ner")
    entry = {name: value for name, value in zip(names, row, strict=True) if value is not None}
    if "start_char" in entry:
        entry["end_char"] = entry["start_char"] + len(entry["text"])
    return entry


def harbour(coreference=True):
    doc = stanza.Document([[*map(_entry, rows)] for rows in _ROWS], TEXT)
    doc.lang = "fr"
    for sentence, tree, sentiment in zip(doc.sentences, read_trees(_TREES), (1, 2), strict=True):
        sentence.constituency = tree
        sentence.sentiment = sentiment
    second = doc.sentences[1]
    second.empty_words.append(Word(second, {"id": (2, 1), "text": "_", "lemma": "_"}))
    for word, deps in zip(second.all_words, ("2:nsubj", "0:root", "2:obj", "2:punct"), strict=True):
        word.deps = deps
    if coreference:
        doc.coref = [
            CorefChain(0, [CorefMention(0, 0, 1), CorefMention(1, 0, 1)], "Inès", 0),
            CorefChain(1, [CorefMention(0, 3, 5), CorefMention(1, (2, 1), (2, 1))], "le Havre", 0),
        ]
    return doc
