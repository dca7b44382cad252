"""Typed literals from the strings in files. Each function gives None rather than an ill type."""

import re
from datetime import datetime
from decimal import Decimal

from .notation import typed

_INTEGER = re.compile(r"0|[1-9][0-9]{0,17}")
_PLAIN_DECIMAL = re.compile(r"(?:0|[1-9][0-9]{0,17})\.[0-9]{1,30}")
_NUMBER = re.compile(r"(?a)\s*[+-]?(?:\d{1,18}(?:\.\d{0,40})?|\.\d{1,40})(?:[eE][+-]?\d{1,3})?\s*")

_DATE_TYPES = {4: "gYear", 7: "gYearMonth", 10: "date"}
_DATE = re.compile(r"(?a)\d{4}(?:-\d\d){0,2}")
_DATE_TIME = re.compile(
    r"(?a)(?P<date>\d{4}-\d\d-\d\d)[T ](?P<minute>\d\d:\d\d)(?P<second>:\d\d(?:\.\d{1,9})?)? ?"
    r"(?:(?P<hours>[+-](?:0\d|1[0-3]|14(?=:?00)))(?::?(?P<minutes>[0-5]\d))?|(?P<zone>[A-Z]*))"
)
# Only the abbreviations that mean one thing the world over.
_ZONES = {"": "", "Z": "Z", "UTC": "Z", "GMT": "Z", "CET": "+01:00", "CEST": "+02:00"}
_DURATION = re.compile(
    r"(?a)P(?=.)(?:\d{1,6}Y)?(?:\d{1,6}M)?(?:\d{1,6}D)?"
    r"(?:T(?=.)(?:\d{1,6}H)?(?:\d{1,6}M)?(?:\d{1,6}S)?)?"
)
_WEEKS = re.compile(r"(?a)P(\d{1,5})W")


def integer(value: str) -> str | None:
    return value if _INTEGER.fullmatch(value) else None


def decimal(value: str) -> str | None:
    if _PLAIN_DECIMAL.fullmatch(value):
        return value
    if not _NUMBER.fullmatch(value):
        return None
    digits = f"{Decimal(value):f}"  # xsd:decimal has no exponent.
    return digits if "." in digits else f"{digits}.0"


def date(value: str) -> str | None:
    """A year, a month or a day."""
    if _DATE.fullmatch(value) and _exists(f"{value}-01-01"[:10]):
        return typed(value, _DATE_TYPES[len(value)])
    return None


def date_time(value: str) -> str | None:
    match = _DATE_TIME.fullmatch(value.strip())
    if match is None:
        return None
    local = f"{match['date']}T{match['minute']}{match['second'] or ':00'}"
    if match["hours"]:
        zone: str | None = f"{match['hours']}:{match['minutes'] or '00'}"
    else:
        zone = _ZONES.get(match["zone"])
    return typed(local + zone, "dateTime") if zone is not None and _exists(local) else None


def duration(value: str) -> str | None:
    if weeks := _WEEKS.fullmatch(value):
        value = f"P{int(weeks[1]) * 7}D"
    return typed(value, "duration") if _DURATION.fullmatch(value) else None


def _exists(moment: str) -> bool:
    try:
        datetime.fromisoformat(moment)
    except ValueError:
        return False
    return True
