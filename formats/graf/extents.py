"""What a node covers: regions of the text, and the tokens and terms on them."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from itertools import accumulate

from nafconv import limits
from nafconv.errors import NafconvError
from nafconv.model import Document

from .graph import Node
from .schemes import is_relation, role_of

Bounds = tuple[int, int]

_FREE_STEPS = 5_000_000
_STEPS_A_CHARACTER = 20


class Extents:
    """Follows edges down to regions. A small graph can imply huge spans, so steps are counted."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._steps = _FREE_STEPS + _STEPS_A_CHARACTER * len(text)
        self._known: dict[Node, list[Bounds]] = {}

    def of(self, node: Node, *, through_traces: bool = False) -> list[Bounds]:
        """In the text's order. A node without regions covers what its edges lead to."""
        found: set[Bounds] = set()
        pending, seen = [node], {node}
        while pending:
            each = pending.pop()
            known = None if through_traces else self._known.get(each)
            self.spend(1 + len(each.regions or each.edges if known is None else known))
            if known is not None:
                found.update(known)
            elif each.regions:
                found.update((region.start, region.end) for region in each.regions)
            elif through_traces or not is_trace(each):
                pending += (fresh := [part for part in _parts(each) if part not in seen])
                seen.update(fresh)
        return sorted(found)

    def prepare(self, nodes: list[Node]) -> None:
        """Work out nodes that may rest on each other from the bottom up, each once."""
        wanted, seen = set(nodes), set()
        pending = [(node, False) for node in nodes]
        while pending:
            node, is_ready = pending.pop()
            if is_ready:
                self._known[node] = self.of(node)
            elif node not in seen and not node.regions:
                seen.add(node)
                pending += [(node, True)] if node in wanted else []
                pending += [(part, False) for part in _parts(node)]

    def hull(self, node: Node) -> Bounds | None:
        regions = self.of(node)
        return (regions[0][0], max(end for _, end in regions)) if regions else None

    def trimmed(self, bounds: Bounds) -> Bounds:
        """Without the white space at its ends."""
        start, end = bounds
        self.spend((end - start) // 1000)
        piece = self.text[start:end]
        start += len(piece) - len(piece.lstrip())
        return start, start + len(piece.strip())

    def spend(self, steps: int) -> None:
        self._steps -= steps
        if self._steps < 0:
            cause = "its annotations together cover the text far more often than a real corpus does"
            raise NafconvError(limits.LIMIT_EXCEEDED, cause)


def _parts(node: Node) -> list[Node]:
    """An annotated edge is a relation, unless the node has nothing else to rest on."""
    bare = [edge.target for edge in node.edges if not edge.labels]
    return bare or [edge.target for edge in node.edges if not any(map(is_relation, edge.labels))]


def is_trace(node: Node) -> bool:
    """The edge that leaves a trace leads to its antecedent, and not to a part of it."""
    return any(role_of(label) == "trace" for label in node.labels)


class Words:
    """A document's tokens by offset. They are numbered in the text's order."""

    def __init__(self, document: Document, extents: Extents) -> None:
        placed = [each for each in document.tokens if each.id and each.end is not None]
        self.tokens = sorted(placed, key=lambda token: token.start or 0)
        self.starts = [token.start or 0 for token in self.tokens]
        self._ends = list(accumulate((token.end or 0 for token in self.tokens), max))
        self._extents = extents
        self._terms: dict[str | None, list[str]] = defaultdict(list)
        for term in document.terms:
            for target in term.targets:
                self._terms[target] += [term.id] if term.id else []

    def under(self, regions: list[Bounds]) -> tuple[list[int], bool]:
        """The numbers of the tokens that regions touch, and whether they touch only whole ones."""
        numbers: dict[int, None] = {}
        is_exact = True
        for start, end in map(self._extents.trimmed, _joined(regions)):
            first, last = bisect_right(self._ends, start), bisect_left(self.starts, end)
            if start < end and first < last:
                self._extents.spend(last - first)
                numbers.update(dict.fromkeys(range(first, last)))
                is_exact &= start <= self.starts[first] and self._ends[last - 1] <= end
        return list(numbers), is_exact

    def token_ids(self, numbers: list[int]) -> list[str]:
        return [self.tokens[number].id or "" for number in numbers]

    def term_ids(self, numbers: list[int]) -> list[str]:
        """A token without a term stands for itself."""
        ids = (id for token in self.token_ids(numbers) for id in self._terms.get(token, [token]))
        return list(dict.fromkeys(ids))


def _joined(regions: list[Bounds]) -> list[Bounds]:
    joined: list[Bounds] = []
    for start, end in regions:
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined
