"""A document's dependencies, as heads of the words of the base."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from ..model import Link, marks_root
from ..words import Word, WordView
from .sides import WORD_KINDS, Side
from .transfer import Transfer


class Arc(NamedTuple):
    head: str
    label: str


Heads = dict[Arc, Link]


class Arcs:
    """A word of the base is named by the id of its term, or of its token if it has none."""

    def __init__(self, side: Side, layer: str, base: Side, transfer: Transfer) -> None:
        self._side, self._base, self._transfer = side, base, transfer
        self._depths: dict[Word, int] = {}
        self.heads: dict[str, Heads] = {}
        self.strays: list[Link] = []
        """The links that the words of the base leave no room for."""
        by_word: defaultdict[str, list[tuple[str, Link]]] = defaultdict(list)
        for link in side.document.layer(layer):
            assert isinstance(link, Link)
            head, word = self.word_for(link.source), self.word_for(link.target)
            if head is None or word is None or (head == word and link.source != link.target):
                self.strays.append(link)
            else:
                by_word[word].append((head, link))
        for word, links in by_word.items():
            self._settle(word, links)

    def word_for(self, id: str) -> str | None:
        side = self._side
        if id in side.ids:
            return side.ids[id]
        if id not in side.index and id in self._base.index:
            return None  # It dangles, and must not come to mean something else.
        if (counterpart := side.resolve(id)) is not None:
            return counterpart
        ground = side.ground_of(id)
        if not ground or side.index[id].kind not in WORD_KINDS:
            return None
        terms = [term.id for term in self._transfer.terms_on(ground)]
        if not terms:
            return self._base.document.tokens[min(ground)].id
        # Of several words of the base, the highest stands for all.
        known = self._transfer.view.first_words
        return min(terms, key=lambda id: self._depth(self._transfer.view, known.get(id or "")))

    def is_root(self, word: str) -> bool:
        members = map(self._view.first_words.get, self._members.get(word, ()))
        return any(member is not None and member.head == 0 for member in members)

    def _settle(self, word: str, links: list[tuple[str, Link]]) -> None:
        """Of several words in one of the base, the highest gives the head, so no cycle arises."""
        members = [] if self._side.is_base else self._members.get(word, [])
        lower = sorted(members, key=self._depth_of)[1:] if len(members) > 1 else []
        for head, link in links:
            if link.target in lower and not marks_root(link):
                self.strays.append(link)
            else:
                self.heads.setdefault(word, {})[Arc(head, link.get("rfunc"))] = link

    @cached_property
    def _view(self) -> WordView:
        """The base is changing by now, and counts as it was."""
        return self._transfer.view if self._side.is_base else WordView(self._side.document)

    @cached_property
    def _members(self) -> dict[str | None, list[str]]:
        members = defaultdict(list)
        for id in (term.id or "" for term in self._side.document.terms):
            members[self.word_for(id)].append(id)
        return members

    def _depth_of(self, id: str) -> tuple[bool, int]:
        return self._depth(self._view, self._view.first_words.get(id))

    def _depth(self, view: WordView, word: Word | None) -> tuple[bool, int]:
        """How far a word is from its root. One that was not parsed comes after all others."""
        if word is None or word.head is None:
            return True, 0
        words, path = view.sentences[word.sentence].words, []
        while word not in self._depths and word.head:
            path.append(word)
            word = words[word.head - 1]
        depth = self._depths.get(word, 0)
        for below in reversed(path):
            depth = self._depths[below] = depth + 1
        return False, depth
