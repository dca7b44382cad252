"""Results as Markdown, and the targets they are held to."""

import operator
from pathlib import Path
from typing import Literal, NamedTuple

_HOLDS = {"at most": operator.le, "at least": operator.ge, "under": operator.lt}


class Target(NamedTuple):
    relation: Literal["at most", "at least", "under"]
    bound: float
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.relation} {self.bound:g} {self.unit}".strip()

    def verdict(self, *values: float) -> str:
        is_met = all(_HOLDS[self.relation](value, self.bound) for value in values)
        return "met" if is_met else "**missed**"


class Table(NamedTuple):
    title: str
    caption: str
    header: list[str]
    rows: list[list[str]]

    def __str__(self) -> str:
        rule = ["---", *["---:"] * (len(self.header) - 1)]
        lines = (f"| {' | '.join(row)} |" for row in [self.header, rule, *self.rows])
        return "\n".join([f"### {self.title}", "", self.caption, "", *lines])


def seconds(value: float) -> str:
    return f"{value:.2f} s" if value >= 1 else f"{value * 1000:.{0 if value >= 0.1 else 1}f} ms"


def megabytes(size: float) -> str:
    return f"{size / 1e6:,.1f} MB" if size >= 1e5 else f"{size / 1e3:.1f} kB"


def size_of(*paths: Path) -> str:
    return megabytes(sum(path.stat().st_size for path in paths))
