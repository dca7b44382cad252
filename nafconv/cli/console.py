"""What commands print, and how they end. Standard output is for results alone."""

import sys
from collections.abc import Sequence
from typing import Any

import click

from ..errors import NafconvError, StrictError, UsageError
from ..report import Entry, Report

DONE, FAILED, WRONG_USAGE, REFUSED, INTERRUPTED = 0, 1, 2, 3, 130

_COLOURS = {"error": "red", "dropped": "red", "suspect": "yellow", "warning": "yellow"}
_LONGEST_EXAMPLE = 100
# Documents are quoted in messages, and must not be able to steer the terminal.
_CONTROLS = {code: f"\\x{code:02x}" for code in (*range(32), *range(127, 160)) if code != 9}


def exit_status(error: NafconvError) -> int:
    if isinstance(error, StrictError):
        return REFUSED
    return WRONG_USAGE if isinstance(error, UsageError) else FAILED


def plain(text: object) -> str:
    """One line, without control characters."""
    return str(text).translate(_CONTROLS)


def say(message: str) -> None:
    """Print a line for the user, on standard error."""
    click.echo(message, file=sys.stderr)


def show(line: str) -> None:
    """Print a line of the result, whatever the locale can spell."""
    encoding = sys.stdout.encoding or "utf-8"
    click.echo(line.encode(encoding, "backslashreplace").decode(encoding))


def show_json(data: Any) -> None:
    import json

    click.echo(json.dumps(data, indent=2))


def counted(count: int, noun: str) -> str:
    """`1 file`, `2,000 files`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def print_error(error: NafconvError) -> None:
    say(f"{_label('error')}: {plain(error)}")


def print_report(report: Report, quiet: bool = False, *, examples: bool = True) -> None:
    """A line for each code, gravest first. `--report` has the subjects and examples in full."""
    by_code: dict[str, list[Entry]] = {}
    for entry in () if quiet else report:
        by_code.setdefault(entry.code, []).append(entry)
    for code, entries in by_code.items():
        first, count = entries[0], sum(entry.count for entry in entries)
        line = f"{count:,} × {first.message}{_subjects(entries)} [{code}]"
        if examples and first.examples:
            line += f"; first {_shortened(str(first.examples[0]))}"
        say(f"{_label(first.kind)} {plain(line)}")


def _subjects(entries: list[Entry]) -> str:
    """The commonest subjects. All are named where they were lost."""
    subjects = [entry.subject for entry in sorted(entries, key=lambda entry: -entry.count)]
    subjects = [subject for subject in subjects if subject]
    shown = 12 if entries[0].kind == "dropped" else 4
    if len(subjects) > shown + 1:
        subjects[shown:] = [f"{len(subjects) - shown} more"]
    return f" ({', '.join(subjects)})" if subjects else ""


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_EXAMPLE else text[: _LONGEST_EXAMPLE - 1] + "…"


def _label(kind: str) -> str:
    return click.style(kind, fg=_COLOURS.get(kind), bold=True)


def show_table(*rows: Sequence[str]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for number, row in enumerate(rows):
        line = "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True))
        show(line.rstrip() if number else click.style(line.rstrip(), bold=True))
