"""The ten columns, and those that CoNLL-U Plus declares."""

import re
from collections.abc import Iterator

from nafconv.model import Annotation, Document
from nafconv.words import Sentence, Token, Word

STANDARD = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL, DEPS, MISC = range(len(STANDARD))
UNUSED_BY_RANGE = range(LEMMA, DEPS + 1)
UNUSED_BY_EMPTY_NODE = range(HEAD, DEPREL + 1)

DECLARATION = "conllu:columns"
"""On a document: its `# global.columns` line."""

Row = Word | Token
"""What a line stands for: a word, an empty node or a multiword token."""

_DECLARATION = re.compile(r"#\s*global\.columns\s*=(.*)")


def declared_in(line: str) -> tuple[str, ...] | None:
    match = _DECLARATION.fullmatch(line)
    return tuple(match[1].split()) if match else None


def columns_of(document: Document) -> tuple[str, ...]:
    return declared_in(declaration_of(document)) or STANDARD


def declaration_of(document: Document) -> str:
    """Its `# global.columns` line, unless a reader would refuse it."""
    line = document.features.get(DECLARATION, "")
    return line if are_sound(declared_in(line) or ()) and line == _tidy(line) else ""


def are_sound(columns: tuple[str, ...]) -> bool:
    return "FORM" in columns and len(set(columns)) == len(columns)


def _tidy(line: str) -> str:
    return re.sub(r"[\n\r\ud800-\udfff]|\t\t$", "", line)


def declare(columns: tuple[str, ...]) -> str:
    return f"# global.columns = {' '.join(columns)}"


def extra_columns(columns: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(name for name in columns if name not in STANDARD)


def feature_of(column: str) -> str:
    """The feature for a cell with no meaning of its own, such as FEATS of a multiword token."""
    return f"conllu:column:{column}"


def annotation_of(row: Row) -> Annotation | None:
    """What holds the row's cells. The later words of a term have nothing of their own."""
    if isinstance(row, Token):
        return row.annotation
    return None if row.part_of else row.term


def surface_row(token: Token) -> Row:
    """The row that says how a token is spaced."""
    return token.words[0] if len(token.words) == 1 else token


def nodes_of(sentence: Sentence) -> list[Word]:
    """Its words and empty nodes, in the order of their rows."""
    if not sentence.empty_nodes:
        return sentence.words
    return sorted((*sentence.words, *sentence.empty_nodes), key=lambda node: number_of(node.id))


def rows_of(sentence: Sentence) -> Iterator[Row]:
    openers = {token.words[0]: token for token in sentence.tokens if len(token.words) > 1}
    for node in nodes_of(sentence):
        if node in openers:
            yield openers[node]
        yield node


def number_of(id: str) -> tuple[int, int]:
    major, _, minor = id.partition(".")
    return int(major), int(minor or 0)
