"""Coreference chains. The representative mention is the primary span."""

from collections.abc import Iterator

from nafconv.model import Annotation, Document, Span
from nafconv.report import Code, Report
from nafconv.words import Sentence, Token, Word, WordView

from .hints import is_optional_text, note, recall
from .payload import Chain, Mention, is_number, malformed
from .spans import check_span, is_empty_word, is_run, span_of

MENTION_UNFIT = Code(
    "stanza-mention-unfit",
    "dropped",
    "a mention is neither one run of words in one sentence, nor one empty word",
    "Choose a target whose mentions may have gaps, such as NAF.",
)
MENTION_REDUCED = Code(
    "stanza-mention-reduced",
    "dropped",
    "a mention lost its head mark, its attributes, or the empty words among its words",
    "Choose a target that holds them, such as NAF.",
)
REPRESENTATIVE_CHOSEN = Code(
    "stanza-representative-chosen",
    "derived",
    "a chain's longest mention became its representative one",
    "Nothing is needed.",
)

_NUMBER = "~stanza.index"
_TEXT = "~stanza.representative_text"
_NO_REPRESENTATIVE = "~stanza.unrepresented"
_PRIMARY = {"primary": "yes"}


def read_chains(document: Document, sentences: list[Sentence], chains: list[Chain]) -> None:
    tokens = _tokens_by_word(sentences) if chains else {}
    empty_words = {
        (place, word.id): word for place, each in enumerate(sentences) for word in each.empty_nodes
    }
    for place, chain in enumerate(chains):
        runs = [_words(mention, sentences, empty_words) for mention in chain.mentions]
        chosen = chain.representative_index
        if not all(runs) or (chosen is not None and not 0 <= chosen < len(runs)):
            raise malformed(f"coreference chain {place + 1}", "a mention is not in the document")
        annotation = Annotation("coreference", f"co{place + 1}", {}, [*map(span_of, runs)])
        if chosen is not None:
            annotation.spans[chosen].features.update(_PRIMARY)
        elif _longest(runs) is not None:
            annotation[_NO_REPRESENTATIVE] = "yes"
        note(annotation.features, _NUMBER, place, chain.number)
        text = _text(runs, chosen, tokens, document.text)
        note(annotation.features, _TEXT, text, chain.representative_text)
        document.layer("coreferences").append(annotation)


def _words(
    mention: Mention, sentences: list[Sentence], empty_words: dict[tuple[int, str], Word]
) -> list[Word]:
    place, start, end = mention
    if isinstance(start, tuple):
        word = empty_words.get((place, f"{start[0]}.{start[1]}"))
        return [word] if word else []
    if isinstance(end, tuple) or not 0 <= place < len(sentences):
        return []
    return (
        sentences[place].words[start:end] if 0 <= start < end <= len(sentences[place].words) else []
    )


def _tokens_by_word(sentences: list[Sentence]) -> dict[Word, Token]:
    return {word: token for each in sentences for token in each.tokens for word in token.words}


def _longest(runs: list[list[Word]]) -> int | None:
    spoken = (place for place, words in enumerate(runs) if not is_empty_word(words[0]))
    return max(spoken, key=lambda place: len(runs[place]), default=None)


def _text(
    runs: list[list[Word]], chosen: int | None, tokens: dict[Word, Token], text: str
) -> str | None:
    """As Stanza spells a mention: by its tokens, but by its words where it splits a token."""
    if chosen is None or is_empty_word(runs[chosen][0]):
        return "_"
    inside = set(runs[chosen])
    pieces, reached = [], None
    for token in dict.fromkeys(tokens[word] for word in runs[chosen]):
        forms = [word.form for word in token.words if word in inside]
        pieces.append("" if reached is None else text[reached : token.start])
        pieces.append(token.form if len(forms) == len(token.words) else "".join(forms))
        reached = token.end
    return "".join(pieces)


def chains_of(view: WordView, ids: dict[Word, tuple[int, int]], report: Report) -> list[Chain]:
    """`ids` has the id that each empty word is written with."""
    annotations = view.document.layers.get("coreferences", ())
    tokens = _tokens_by_word(view.sentences) if annotations else {}
    chains: list[Chain] = []
    for annotation in annotations:
        kept = list(_mentions(annotation, view, report))
        if annotation.spans and not kept:
            continue
        runs, features = [words for _, words in kept], annotation.features
        marked = (n for n, (span, _) in enumerate(kept) if span.features.get("primary") == "yes")
        chosen = next(marked, None)
        if chosen is None and _NO_REPRESENTATIVE not in features and _longest(runs) is not None:
            chosen = _longest(runs)
            report.add(REPRESENTATIVE_CHOSEN, "coreference.span", annotation.id, annotation.line)
        for _ in marked:
            report.add(MENTION_REDUCED, "coreference.span", annotation.id, annotation.line)
        text = _text(runs, chosen, tokens, view.document.text)
        number = recall(features, _NUMBER, len(chains), is_number)
        mentions = [_mention(words, ids) for words in runs]
        chains.append(
            Chain(number, mentions, recall(features, _TEXT, text, is_optional_text), chosen)
        )
    return chains


def _mentions(
    chain: Annotation, view: WordView, report: Report
) -> Iterator[tuple[Span, list[Word]]]:
    for span in chain.spans:
        covered = view.words_of(span)
        words = [word for word in covered if not is_empty_word(word)] or covered
        if not (len(words) == 1 or is_run(words)):
            report.add(MENTION_UNFIT, "coreference", chain.id, chain.line)
            continue
        if words != covered or span.marks or span.features not in ({}, _PRIMARY):
            report.add(MENTION_REDUCED, "coreference.span", chain.id, chain.line)
        check_span(view, chain, span, words, report)
        yield span, words


def _mention(words: list[Word], ids: dict[Word, tuple[int, int]]) -> Mention:
    if id := ids.get(words[0]):
        return Mention(words[0].sentence, id, id)
    return Mention(words[0].sentence, int(words[0].id) - 1, int(words[-1].id))
