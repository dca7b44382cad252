"""Anchors against the text, which may have been saved or counted in another way since."""

from collections.abc import Callable, Container

from nafconv.repair.counting import OFFSETS_RECOUNTED, countings
from nafconv.report import Code, Report

from .graph import Graph, Node, Region
from .parser import BAD_REGION
from .schemes import is_token

LINE_ENDS_RESTORED = Code(
    "graf-line-ends",
    "repaired",
    "line ends of the text put back to those that its anchors count",
    "None. Keep editors and version control from converting the text's line ends.",
)
TEXT_CHANGED = Code(
    "graf-text-changed",
    "suspect",
    "text that is not as long as when its GrAF was written",
    "If you edited the text, move the anchors with it, and correct `extent` in the header.",
)
REGION_PAST_TEXT = Code(
    "graf-region-past-text",
    "repaired",
    "region that ends past the text cut short there",
    "Check that the text is the one that was annotated, and whole.",
)

_SAMPLE = 2000
_LEAST_EVIDENCE = 3
"""Fewer regions than this may fit another way of counting by chance."""


def restore_line_ends(text: str, length: int | None, report: Report) -> str:
    """The text as it was when it had this length, if only its line ends have changed."""
    if length in (None, len(text)):
        return text
    unix = text.replace("\r\n", "\n")
    for original in (unix, unix.replace("\n", "\r\n")):
        if len(original) == length:
            report.add(LINE_ENDS_RESTORED, "document.text")
            return original
    report.add(TEXT_CHANGED, "document.text", detail=f"{len(text)} characters, not {length}")
    return text


def recount(graph: Graph, text: str, report: Report) -> str:
    """Count in the way that puts most regions on whole words. Returns the text that they fit."""
    tokens = [node for node in graph.nodes if any(map(is_token, node.labels))]
    regions = [each for node in tokens for each in node.regions] or graph.regions
    regions = [each for each in regions if 0 <= each.start < each.end]
    sample = regions[:: len(regions) // _SAMPLE + 1]
    as_given = _misses(sample, text, int)
    if not as_given or len(sample) < _LEAST_EVIDENCE:
        return text
    ways = [
        (_misses(sample, candidate, convert), candidate, name, convert)
        for candidate in dict.fromkeys([text, text.replace("\r\n", "\n")])
        for name, convert in [("", int), *countings(candidate)]
    ]
    fewest, fitting, name, convert = min(ways, key=lambda way: way[0])
    if fewest * 2 >= as_given or fewest * 4 > len(sample):
        return text
    if fitting != text:
        report.add(LINE_ENDS_RESTORED, "document.text")
    for region in graph.regions:
        bounds = convert(region.start), convert(region.end)
        if bounds != (region.start, region.end):
            detail = f"counted {name}: {region.start} is now {bounds[0]}"
            region.flag(report, OFFSETS_RECOUNTED, detail=detail)
            region.start, region.end = bounds
    return fitting


def fit_regions(graph: Graph, decoded: Container[Node], length: int, report: Report) -> None:
    """Keep regions within the text. Those of decoded nodes are left to `repair`."""
    for region in (each for node in graph.nodes if node not in decoded for each in node.regions):
        anchors = f"{region.start} {region.end}"
        if not 0 <= region.start <= region.end:
            region.flag(report, BAD_REGION, detail=anchors)
            region.start = region.end = 0
        elif region.end > length:
            region.flag(report, REGION_PAST_TEXT, detail=f"{anchors} of {length} characters")
            region.start, region.end = min(region.start, length), length


def _misses(regions: list[Region], text: str, convert: Callable[[int], int]) -> int:
    return sum(not _is_words(text, convert(each.start), convert(each.end)) for each in regions)


def _is_words(text: str, start: int, end: int) -> bool:
    if not start < end <= len(text) or text[start].isspace() or text[end - 1].isspace():
        return False
    return not any(0 < at < len(text) and text[at - 1 : at + 1].isalpha() for at in (start, end))
