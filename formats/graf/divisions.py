"""Sentences and paragraphs, which in GrAF may nest, overlap and leave gaps."""

from bisect import bisect_left
from itertools import accumulate, pairwise

from nafconv.report import Code

from .builder import Builder, Labelled, carried

SENTENCE_CUT = Code(
    "graf-sentence-cut",
    "repaired",
    "sentence that overlaps another cut at its boundaries, and kept whole as a markable",
    "None. A token can be in one sentence only.",
)
OUTSIDE_SENTENCE = Code(
    "graf-outside-sentence",
    "derived",
    "sentence made of tokens that are outside every sentence",
    "None.",
)

Run = tuple[int, int]
"""The numbers of a first token, and of the one after the last."""


def add_divisions(builder: Builder) -> None:
    """Number the tokens' paragraphs and sentences, unless they are numbered."""
    if not any("sent" in token for token in builder.words.tokens):
        paragraphs = _runs(builder, builder.having("paragraph"))
        breaks = {at for run, _ in paragraphs for at in run}
        if paragraphs:
            _number(builder, "para", breaks)
        sentences = builder.having("sentence") or builder.having("second sentence")
        _add_sentences(builder, _runs(builder, sentences), breaks)
    for node, label in builder.having("wrapper", "paragraph", "second sentence"):
        if bounds := builder.extents.hull(node):
            features = {"type": label.name, **carried("text_unit", label.features)}
            unit = builder.add("text_unit", node, label, features)
            unit.start, unit.end = bounds


def _add_sentences(builder: Builder, runs: list[tuple[Run, Labelled]], breaks: set[int]) -> None:
    if not runs:
        return
    changes = [0] * (len(builder.words.tokens) + 1)
    for (first, last), _ in runs:
        changes[first] += 1
        changes[last] -= 1
    depth = list(accumulate(changes))
    cuts = {at for run, _ in runs for at in run} | {at for at in breaks if not depth[at]}
    pieces = _number(builder, "sent", cuts)
    for first, _ in pieces:
        if not depth[first]:
            builder.report.add(OUTSIDE_SENTENCE, "token.sent", builder.words.tokens[first].id)
    free = set(pieces)
    for run, (node, label) in runs:
        if run in free:
            free.remove(run)
            label.is_taken = True
            if features := carried("sentence", label.features):
                ids = builder.words.token_ids(list(range(*run)))
                builder.made[node] = builder.document.add("sentence", ids, features=features)
        else:
            label.flag(builder.report, SENTENCE_CUT, "token.sent")


def _runs(builder: Builder, pairs: list[Labelled]) -> list[tuple[Run, Labelled]]:
    """A token belongs where it starts."""
    starts, runs = builder.words.starts, []
    for pair in pairs:
        start, end = builder.extents.hull(pair[0]) or (0, 0)
        run = bisect_left(starts, start), bisect_left(starts, end)
        if run[0] < run[1]:
            runs.append((run, pair))
    return runs


def _number(builder: Builder, feature: str, cuts: set[int]) -> list[Run]:
    tokens = builder.words.tokens
    pieces = list(pairwise(sorted(cuts | {0, len(tokens)})))
    for number, (first, last) in enumerate(pieces, 1):
        for token in tokens[first:last]:
            token[feature] = str(number)
    return pieces
