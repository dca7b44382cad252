"""Any document as sentences of words."""

from collections.abc import Iterator
from functools import cached_property
from math import inf

from ..model import Annotation, Document, Index, Span
from ..report import Code, Report
from ..tagsets import recognise
from .enhanced import add_enhanced_graph
from .heads import assign_heads
from .rows import KEPT_BLANK, MISC, Sentence, Token, Word

BLANK_TOKEN = Code(
    "blank-token",
    "dropped",
    "a token that is empty or all whitespace became spacing",
    "Nothing is needed: the text keeps it.",
)
TERM_WITHOUT_WORD = Code(
    "term-without-word",
    "dropped",
    "a term has no token that could be its word",
    "Give the term a span, or choose a target with terms, such as NAF.",
)
TERM_RESHAPED = Code(
    "term-reshaped",
    "dropped",
    "a term's span was reduced to whole tokens of one sentence, in their order",
    "Choose a target with terms, such as NAF.",
)
WORD_WITHOUT_TERM = Code(
    "word-without-term",
    "derived",
    "a token without a term became a word without annotation",
    "Nothing is needed.",
)
WORD_FORM_SUPPLIED = Code(
    "word-form-supplied",
    "derived",
    "terms share a token, and their words were named after their subtokens or lemmas",
    "Nothing is needed.",
)
TOKEN_SHARED = Code(
    "token-shared",
    "derived",
    "a term shares its token with one that was reshaped",
    "Nothing is needed.",
)
SENTENCE_UNPLACED = Code(
    "sentence-unplaced",
    "dropped",
    "the id and comments of a sentence no longer have a sentence to themselves",
    "Restore the sentence boundaries, or accept the loss.",
)


class WordView:
    """The sentences of a repaired document. Their heads form no cycle, but may have several roots.

    The document is not changed, and the words are the caller's to change. A format that loses what
    the view leaves out passes its `report`.
    """

    def __init__(self, document: Document, report: Report | None = None) -> None:
        self.document = document
        self.sentences: list[Sentence] = []
        self.first_words: dict[str, Word] = {}
        """By the id of each term and empty node that has a word."""
        self.unsettled: set[str] = set()
        """The ids of the terms that were reshaped, or came to share a token with one that was."""
        self._report = Report() if report is None else report
        self._tokens: dict[str, Token] = {}
        self._places: dict[str, int] = {}
        self._later_words: dict[Word, list[Word]] = {}
        self._collect_tokens()
        self._place_terms()
        self._number_words()
        self._describe_sentences()
        assign_heads(self, self._report)
        add_enhanced_graph(self, self._report)

    def words(self) -> Iterator[Word]:
        return (word for sentence in self.sentences for word in sentence.words)

    def words_of(self, item: Annotation | Span | str) -> list[Word]:
        """The words and empty nodes that an annotation, span or id covers, in the text's order."""
        if isinstance(item, Annotation):
            ids = [item.id] if item.id in self.first_words or item.id in self._tokens else None
            pending = [id for id in ids or item.targets if id is not None]
        else:
            pending = [item] if isinstance(item, str) else list(item.targets)
        found: set[Word] = set()
        seen = set(pending)
        while pending:
            id = pending.pop()
            if word := self.first_words.get(id):
                found.update((word, *self._later_words.get(word, ())))
            elif token := self._tokens.get(id):
                found.update(token.words)
            else:
                pending += (fresh := [below for below in self._below(id) if below not in seen])
                seen.update(fresh)
        return sorted(found, key=text_order)

    @cached_property
    def _index(self) -> Index:
        return Index(self.document.walk())

    @cached_property
    def _owners(self) -> dict[str, str]:
        """The token of each subtoken, and the term of each of its components."""
        owners = (*self.document.layers.get("tokens", ()), *self.document.layers.get("terms", ()))
        return {part.id: o.id for o in owners for part in o.children if part.id and o.id}

    def _below(self, id: str) -> list[str]:
        """The ids that stand in for an annotation that has no word of its own."""
        if id in self._owners:
            return [self._owners[id]]
        annotation = self._index.get(id)
        if annotation is None:
            return []
        return annotation.targets or [id for part in annotation.children for id in part.targets]

    def _collect_tokens(self) -> None:
        text, by_id, places = self.document.text, self._tokens, self._places
        runs: list[list[Token]] = []
        previous, number, paragraph, reached = Token("", []), None, None, 0
        opening = previous
        for annotation in self.document.layers.get("tokens", ()):
            features, id = annotation.features, annotation.id or ""
            form = features.get("form", "")
            if not form or (form.isspace() and KEPT_BLANK not in features):
                self._report.add(BLANK_TOKEN, "token", id, annotation.line)
                continue
            if features.get("sent") != number or not runs:
                number, run, place = features.get("sent"), list[Token](), len(runs)
                runs.append(run)
            start, end = annotation.start or 0, annotation.end or 0
            # A token that steps back in the text is still a token of its own.
            previous.space_after = text[reached:start] if start >= reached else " "
            if end > reached:
                reached = end
            previous = by_id[id] = Token(form, [], start, end, "", annotation)
            places[id] = place
            if features.get("para", paragraph) != paragraph:
                previous.starts_paragraph, paragraph = True, features["para"]
            run.append(previous)
        previous.space_after = text[reached:]
        self.sentences = [Sentence(run) for run in runs]
        if runs:
            self.sentences[0].space_before = opening.space_after

    def _place_terms(self) -> None:
        tags_of, tokens = recognise(self.document).tags, self._tokens
        wide: list[tuple[Annotation, Word]] = []
        for term in self.document.layers.get("terms", ()):
            features, spans = term.features, term.spans
            get = features.get
            if "pos" in features or "morphofeat" in features:
                upos, xpos, feats = tags_of(term)
            else:
                upos, xpos, feats = get("upos", ""), get("xpos", ""), get("feats", "")
            lemma, misc = get("lemma", ""), get(MISC, "")
            word = Word("", "", lemma, upos, xpos, feats, None, "", "", misc, term)
            targets = spans[0].targets if len(spans) == 1 else ()
            if len(targets) == 1 and (token := tokens.get(targets[0])):
                token.words.append(word)
                self.first_words[term.id or ""] = word
            else:
                wide.append((term, word))
        taken = {token for token in tokens.values() if token.words} if wide else set()
        for term, word in wide:
            self._place_wide_term(term, word, taken)
        if wide:
            self._order_shared_tokens()

    def _place_wide_term(self, term: Annotation, first: Word, taken: set[Token]) -> None:
        """Place a term whose span is anything but one token."""
        targets = term.targets or [id for part in term.children for id in part.targets]
        whole = dict.fromkeys(id if id in self._tokens else self._owners.get(id) for id in targets)
        ids = sorted((id for id in whole if id and id in self._tokens), key=self._ranks.__getitem__)
        ids = [id for id in ids if self._places[id] == self._places[ids[0]]]
        tokens = [self._tokens[id] for id in ids]
        # A term over tokens that all have terms of their own is a phrase, and no word.
        if not tokens or (len(tokens) > 1 and taken.issuperset(tokens) and "form" not in term):
            self._report.add(TERM_WITHOUT_WORD, "term", term.id, term.line)
            return
        if ids != term.targets or len(term.spans) > 1:
            self._report.add(TERM_RESHAPED, "term", term.id, term.line)
            self.unsettled.add(term.id or "")
        self.first_words[term.id or ""] = first
        tokens[0].words.append(first)
        later = self._later_words[first] = []
        for token in tokens[1:]:
            later.append(Word("", "", upos=first.upos, deprel="flat", term=term, part_of=first))
            token.words.append(later[-1])

    @cached_property
    def _ranks(self) -> dict[str, int]:
        return {id: rank for rank, id in enumerate(self._tokens)}

    def _order_shared_tokens(self) -> None:
        """Words that go on from an earlier token come first; the others as their terms do."""
        ranks = {term: rank for rank, term in enumerate(self.document.layers["terms"])}
        placed: dict[Word | None, int] = {}
        reshaped = set(self.unsettled)
        for token in self._tokens.values():
            if len(token.words) > 1:
                terms = {word: word.term for word in token.words if word.term}
                token.words.sort(key=lambda w: (placed.get(w.part_of, inf), ranks[terms[w]]))
                ids = [term.id or "" for term in terms.values()]
                for id in ids if not reshaped.isdisjoint(ids) else ():
                    if id not in self.unsettled:
                        self.unsettled.add(id)
                        self._report.add(TOKEN_SHARED, "term", id)
            for word in token.words:
                placed[word] = len(placed)

    def _number_words(self) -> None:
        for place, sentence in enumerate(self.sentences):
            words = sentence.words
            for token in sentence.tokens:
                if len(token.words) == 1:
                    token.words[0].form = token.form
                else:
                    self._name_words(token)
                for word in token.words:
                    words.append(word)
                    word.id, word.token, word.sentence = str(len(words)), token.annotation, place
        for first, later in self._later_words.items():
            for word in later:
                word.head = int(first.id)
                if word.token is not None and len(self._tokens[word.token.id or ""].words) == 1:
                    word.misc = word.token.get(MISC)

    def _name_words(self, token: Token) -> None:
        """Give forms to the words of a token that has none, or several."""
        assert token.annotation is not None
        if not token.words:
            self._report.add(WORD_WITHOUT_TERM, "term", token.annotation.id, token.annotation.line)
            token.words.append(Word("", token.form))
            return
        token.misc = token.annotation.get(MISC)
        subtokens = {part.id: part.get("form") for part in token.annotation.children}
        for word in token.words:
            assert word.term is not None
            word.form = "" if word.part_of else word.term.get("form")
            if not word.form:
                parts = "".join(subtokens.get(id, "") for id in word.term.targets)
                lemma = "" if self._later_words.get(word) else word.lemma
                word.form = parts.strip() or lemma.strip() or token.form
                if word.part_of is None:
                    self._report.add(WORD_FORM_SUPPLIED, "term.form", word.term.id, word.term.line)

    def _describe_sentences(self) -> None:
        places = self._places
        for annotation in self.document.layers.get("sentences", ()):
            ids = (id for span in annotation.spans for id in span.targets)
            sentence = next((self.sentences[places[id]] for id in ids if id in places), None)
            if sentence is None or sentence.annotation is not None:
                self._report.add(SENTENCE_UNPLACED, "sentence", annotation.id, annotation.line)
                continue
            sentence.annotation, sentence.features = annotation, dict(annotation.features)
            sentence.id = sentence.features.pop("sent_id", "")
            if comments := sentence.features.pop("comments", ""):
                sentence.comments = comments.split("\n")


def text_order(word: Word) -> tuple[int, int, int]:
    """A key that sorts the words and empty nodes of a view."""
    number, _, minor = word.id.partition(".")
    return word.sentence, int(number), int(minor or 0)
