"""Reading and writing CoNLL-U, against udapi and the conllu library."""

from functools import partial
from pathlib import Path

import conllu
import udapi

import nafconv

from .setting import Setting
from .tables import Table, Target, seconds, size_of
from .timing import median_times


def measure(setting: Setting) -> Table:
    target, (path, name) = Target("at most", 1), setting.treebank()
    works = [
        partial(copy, path, setting.folder / f"{copy.__name__}.conllu")
        for copy in (nafconv.convert, _with_udapi, _with_conllu)
    ]
    for work in works:
        work()  # The first call pays for imports.
    times = median_times(works, setting.sizes.repeats)
    ratio = times[0] / times[1]
    row = [name, size_of(path), *map(seconds, times), f"{ratio:.2f}", target.verdict(ratio)]
    header = ["input", "size", "nafconv", "udapi", "conllu", "ratio to udapi", str(target)]
    return Table("CoNLL-U read and written", "Processor time.", header, [row])


def _with_udapi(source: Path, target: Path) -> None:
    udapi.Document(str(source)).store_conllu(str(target))


def _with_conllu(source: Path, target: Path) -> None:
    with source.open(encoding="utf-8") as lines, target.open("w", encoding="utf-8") as output:
        output.writelines(sentence.serialize() for sentence in conllu.parse_incr(lines))
