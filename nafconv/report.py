"""The report: typed, coded entries for all that a conversion changed, added, hid or lost."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, get_args

REPORT_VERSION = 1
EXAMPLES_KEPT = 5

EntryKind = Literal["dropped", "suspect", "repaired", "derived", "parked"]
ENTRY_KINDS: tuple[EntryKind, ...] = get_args(EntryKind)


class Code(NamedTuple):
    """One thing that can happen. Declare it as a constant beside the code that notices it."""

    name: str
    kind: EntryKind | Literal["error"]
    message: str
    remedy: str


class Example(NamedTuple):
    id: str | None
    line: int | None
    detail: str

    def __str__(self) -> str:
        place = ", ".join(filter(None, [self.id, f"line {self.line}" if self.line else ""]))
        return ": ".join(filter(None, [place, self.detail]))


@dataclass(slots=True)
class Entry:
    code: str
    kind: str
    message: str
    subject: str
    """What it concerns: `kind`, `kind.feature`, or `document.feature`; may be empty."""
    count: int = 0
    examples: list[Example] = field(default_factory=list)

    def __str__(self) -> str:
        subject = f" ({self.subject})" if self.subject else ""
        example = f"; first {self.examples[0]}" if self.examples else ""
        return f"{self.kind} {self.count} × {self.message}{subject} [{self.code}]{example}"


class Report:
    """Entries by code and subject, each with a count and its first examples."""

    def __init__(self, examples_kept: int | None = EXAMPLES_KEPT) -> None:
        self.examples_kept = examples_kept
        self._entries: dict[tuple[str, str], Entry] = {}

    def add(
        self,
        code: Code,
        subject: str = "",
        id: str | None = None,
        line: int | None = None,
        detail: str = "",
        *,
        count: int = 1,
    ) -> None:
        entry = self._entries.get((code.name, subject))
        if entry is None:
            entry = Entry(code.name, code.kind, code.message, subject)
            self._entries[code.name, subject] = entry
        entry.count += count
        kept = self.examples_kept
        if (kept is None or len(entry.examples) < kept) and (id or line or detail):
            entry.examples.append(Example(id, line, detail))

    def extend(self, other: "Report") -> None:
        for key, entry in other._entries.items():
            own = self._entries.get(key)
            if own is None:
                own = Entry(entry.code, entry.kind, entry.message, entry.subject)
                self._entries[key] = own
            own.count += entry.count
            own.examples = (own.examples + entry.examples)[: self.examples_kept]

    def take(self) -> "Report":
        """Move the entries so far into a new report, and leave this one empty."""
        taken = Report(self.examples_kept)
        taken._entries, self._entries = self._entries, {}
        return taken

    @property
    def entries(self) -> list[Entry]:
        """The entries, gravest kind first."""
        return sorted(self._entries.values(), key=lambda entry: _GRAVITY.get(entry.kind, -1))

    def __iter__(self) -> Iterator[Entry]:
        return iter(self.entries)

    def count(self, kind_or_code: str) -> int:
        """How often something of this kind (`"dropped"`) or code (`"duplicate-id"`) happened."""
        entries = self._entries.values()
        return sum(entry.count for entry in entries if kind_or_code in (entry.kind, entry.code))

    def losses(self) -> str:
        """What was dropped, in a few words."""
        dropped = (entry for entry in self if entry.kind == "dropped")
        return ", ".join(f"{entry.count} × {entry.subject or entry.code}" for entry in dropped)

    def __str__(self) -> str:
        return "\n".join(map(str, self.entries))

    def __repr__(self) -> str:
        totals = ", ".join(f"{self.count(kind)} {kind}" for kind in ENTRY_KINDS)
        return f"<Report: {totals}>"

    def to_dict(self) -> dict[str, Any]:
        """The report as plain data, in the layout that `--report` stores."""
        return {
            "version": REPORT_VERSION,
            "totals": {kind: self.count(kind) for kind in ENTRY_KINDS},
            "entries": [
                {
                    "kind": entry.kind,
                    "code": entry.code,
                    "subject": entry.subject,
                    "message": entry.message,
                    "count": entry.count,
                    "examples": [example._asdict() for example in entry.examples],
                }
                for entry in self.entries
            ],
        }

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Report":
        report = cls()
        for stored in data["entries"]:
            examples = [Example(**example) for example in stored["examples"]]
            entry = Entry(**{**stored, "examples": examples})
            report._entries[entry.code, entry.subject] = entry
        return report


@contextmanager
def given_or_warning(report: Report | None) -> Iterator[Report]:
    """The caller's report, for a function that returns an object. Without one, losses warn."""
    own = Report() if report is None else report
    yield own
    if report is None and own.count("dropped"):
        warnings.warn(f"dropped {own.losses()}; pass a Report for more", stacklevel=4)


_GRAVITY: dict[str, int] = {kind: rank for rank, kind in enumerate(ENTRY_KINDS)}
