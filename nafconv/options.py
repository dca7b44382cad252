"""Options of readers and writers, checked against the rows of the registry."""

from collections.abc import Iterable, Mapping
from typing import Any

from .errors import UsageError
from .registry import Format, Option
from .report import Code

Options = dict[str, Any]

BAD_OPTION = Code(
    "bad-option",
    "error",
    "an option is unknown, does not apply to this format, or has a wrong value",
    "`nafconv convert --help` lists the options, and the formats that each is for.",
)


def flag(name: str) -> str:
    """How the command line spells an option."""
    return "--" + name.replace("_", "-")


def given(options: Mapping[str, Any]) -> Options:
    """The options that say something: `None` and `False` stand for the default."""
    return {
        name: value for name, value in options.items() if value is not None and value is not False
    }


def among(options: Mapping[str, Any], declared: Iterable[Option]) -> Options:
    """The options that are declared, with their values checked."""
    stated = given(options)
    return {row.name: _value(row, stated[row.name]) for row in declared if row.name in stated}


def for_reading(row: Format, options: Mapping[str, Any]) -> Options:
    return _all_among(options, row.read_options, f"reading {row.name}")


def for_writing(row: Format, options: Mapping[str, Any]) -> Options:
    return _all_among(options, row.write_options, f"writing {row.name}")


def divide(options: Mapping[str, Any], reader: Format, writer: Format) -> tuple[Options, Options]:
    """The reader's options and the writer's."""
    declared = reader.read_options + writer.write_options
    checked = _all_among(options, declared, f"converting {reader.name} to {writer.name}")
    return among(checked, reader.read_options), among(checked, writer.write_options)


def _all_among(options: Mapping[str, Any], declared: tuple[Option, ...], activity: str) -> Options:
    checked = among(options, declared)
    for name in given(options):
        if name not in checked:
            known = ", ".join(option.name for option in declared) or "none"
            cause = f"{name} ({flag(name)}) is no option for {activity}, which takes {known}"
            raise UsageError(BAD_OPTION, cause)
    return checked


def _value(option: Option, value: Any) -> Any:
    if option.is_flag:
        if value is not True:
            raise UsageError(BAD_OPTION, f"{option.name} is True or False, not {value!r}")
        return value
    if option.choices and str(value) not in option.choices:
        cause = f"{option.name} is one of {', '.join(option.choices)}, not {value!r}"
        raise UsageError(BAD_OPTION, cause)
    return str(value)
