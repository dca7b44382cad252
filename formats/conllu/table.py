"""From finished sentences to lines."""

from nafconv.report import Code, Report
from nafconv.words import Sentence, Token

from .columns import (
    DEPS,
    LEMMA,
    MISC,
    STANDARD,
    UNUSED_BY_EMPTY_NODE,
    UNUSED_BY_RANGE,
    Row,
    annotation_of,
    declared_in,
    extra_columns,
    feature_of,
    rows_of,
)
from .escapes import one_cell, one_line, to_cells

LINE_MENDED = Code(
    "line-mended",
    "dropped",
    "a comment, DEPS, MISC or added column was changed so that its line can be read",
    "Choose a target that holds any text there, such as NAF.",
)

_RANGE_CELLS = frozenset(feature_of(STANDARD[at]) for at in UNUSED_BY_RANGE)


class Table:
    """The columns of one file. With `bare`, multiword tokens and empty nodes get no odd cells."""

    def __init__(self, columns: tuple[str, ...], loose: bool, bare: bool, report: Report) -> None:
        self.columns = columns
        self._loose, self._bare, self._report = loose, bare, report
        self._extras = [feature_of(name) for name in extra_columns(columns)]
        self._places = [(*STANDARD, *extra_columns(columns)).index(name) for name in columns]

    def comments(self, lines: list[str]) -> str:
        mended = [line if line.isprintable() else _mend(line) for line in lines]
        mended = [line if line.startswith("#") else f"# {line}" for line in mended]
        mended = [self._disarm(line) if "global.columns" in line else line for line in mended]
        if mended != lines:
            self._report.add(LINE_MENDED, "sentence.comments")
        return "\n".join(mended) + "\n" if mended else ""

    def _disarm(self, comment: str) -> str:
        """A declaration of other columns would make the file unreadable."""
        is_harmless = declared_in(comment) in (None, self.columns)
        return comment if is_harmless else f"# orig_{comment[1:].lstrip()}"

    def rows(self, sentence: Sentence) -> str:
        if self.columns == STANDARD and (quick := self._plain_rows(sentence)):
            return quick
        return "".join([self._line(row) for row in rows_of(sentence)])

    def _plain_rows(self, sentence: Sentence) -> str:
        """The rows, if the words need no care; else nothing."""
        words = sentence.words
        lines = [
            f"{w.id}\t{w.form}\t{w.lemma or '_'}\t{w.upos or '_'}\t{w.xpos or '_'}\t"
            f"{w.feats or '_'}\t{'_' if w.head is None else w.head}\t{w.deprel or '_'}\t"
            f"{w.deps or '_'}\t{w.misc or '_'}\n"
            for w in words
            if "_" not in (w.form, w.lemma, w.upos, w.xpos, w.feats, w.deprel)
        ]
        text = "".join(lines)
        if len(lines) < len(words) or sentence.empty_nodes or not _is_plain(text, len(words)):
            return ""
        if len(sentence.tokens) == len(words):
            return text
        for token in sentence.tokens:
            if len(token.words) > 1:
                first = int(token.words[0].id) - 1
                lines[first] = self._range_line(token) + lines[first]
        return "".join(lines)

    def _range_line(self, token: Token) -> str:
        """Nearly every multiword token has nothing but its form and spacing."""
        own = token.annotation.features if token.annotation else {}
        ids = f"{token.words[0].id}-{token.words[-1].id}"
        line = f"{ids}\t{token.form}\t_\t_\t_\t_\t_\t_\t_\t{token.misc or '_'}\n"
        is_plain = token.form != "_" and _RANGE_CELLS.isdisjoint(own) and _is_plain(line, 1)
        return line if is_plain else self._line(token)

    def _line(self, row: Row) -> str:
        cells = self.cells(row)
        return "\t".join([cells[at] for at in self._places]) + "\n"

    def cells(self, row: Row) -> list[str]:
        """The ten standard cells, followed by the added ones."""
        if isinstance(row, Token):
            values = [f"{row.words[0].id}-{row.words[-1].id}", row.form, *[""] * 7, row.misc]
            unused = UNUSED_BY_RANGE
            values[LEMMA] = "_" if row.form == "_" else ""
        else:
            head = "" if row.head is None else str(row.head)
            values = [row.id, row.form, row.lemma, row.upos, row.xpos, row.feats, head]
            values += row.deprel, row.deps, row.misc
            unused = UNUSED_BY_EMPTY_NODE if "." in row.id else range(0)
        cells = to_cells(values, self._loose, is_word="." not in values[0])
        annotation = annotation_of(row)
        own = annotation.features if annotation else {}
        kept = {at: own.get(feature_of(STANDARD[at]), "") for at in unused}
        kept.update(enumerate([own.get(feature, "") for feature in self._extras], len(STANDARD)))
        cells += ["_"] * len(self._extras)
        for at, value in kept.items():
            if value and (not self._bare or value == "Typo=Yes"):
                cells[at] = one_cell(value, self._loose)
        last = self._places[-1]
        if is_padded := last >= MISC and cells[last].endswith(" "):
            cells[last] = cells[last].rstrip(" ") or "_"
        free = [values[DEPS], values[MISC], *kept.values()]
        if is_padded or any(value and value != one_cell(value, self._loose) for value in free):
            kind, id = (annotation.kind, annotation.id) if annotation else ("term", None)
            self._report.add(LINE_MENDED, kind, id)
            if values[DEPS] != one_cell(values[DEPS], self._loose):
                self._report.add(LINE_MENDED, "enhanced_dependency", id)
        return cells


def _mend(comment: str) -> str:
    return one_line(comment.rstrip("\t") if comment.endswith("\t\t") else comment)


def _is_plain(text: str, rows: int) -> bool:
    if text.count("\t") != 9 * rows or text.count("\n") != rows or "\r" in text:
        return False
    if " " in text and ("  " in text or " \n" in text):
        return False
    try:
        text.encode()
    except UnicodeEncodeError:
        return False
    return True
