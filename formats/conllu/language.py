"""The language, as the comment `# meta::language = en` that opens a document."""

import re
from collections.abc import Iterable, Sequence

from nafconv.words import Sentence

from .comments import NEWDOC

_START = "# meta::language = "
_TAG = re.compile(r"[A-Za-z0-9_.@-]+")


def is_writable(language: str | None) -> bool:
    return bool(language and _TAG.fullmatch(language))


def with_language(comments: Sequence[str], language: str) -> list[str]:
    """The comments of a first sentence, with the language at the top, though below a `newdoc`."""
    place = 1 if comments and NEWDOC.match(comments[0]) else 0
    return [*comments[:place], _START + language, *comments[place:]]


def languages_in(comments: Iterable[str]) -> set[str]:
    return {comment[len(_START) :] for comment in comments if comment.startswith(_START)}


def take_language(sentences: list[Sentence]) -> str | None:
    """Take out the comment, if it stands where the writer puts it and no later one disagrees."""
    if not sentences or not languages_in(sentences[0].comments):
        return None
    language, *others = languages_in(c for sentence in sentences for c in sentence.comments)
    rest = list(sentences[0].comments)
    if others or not is_writable(language):
        return None
    rest.remove(_START + language)
    if with_language(rest, language) != sentences[0].comments:
        return None
    sentences[0].comments = rest
    return language
