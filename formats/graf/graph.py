"""The graph that a document's annotation files make together."""

from dataclasses import dataclass, field

from nafconv.model import Features
from nafconv.report import Code, Report


@dataclass(slots=True, eq=False)
class Part:
    """Anything in an annotation file that a report may have to name."""

    id: str
    file: "File"
    line: int | None

    def flag(
        self, report: Report, code: Code, subject: str = "", detail: str = "", count: int = 1
    ) -> None:
        where = f"{detail} in {self.file.name}".lstrip()
        report.add(code, subject, self.id, self.line, where, count=count)


@dataclass(slots=True, eq=False)
class Region(Part):
    start: int
    end: int


@dataclass(slots=True, eq=False)
class Label(Part):
    """An `<a>`. Its `id` is that of the node or edge that it is on."""

    name: str
    space: str
    features: Features
    is_taken: bool = False
    """Whether it has gone into the document, or into the report."""


@dataclass(slots=True, eq=False)
class Node(Part):
    links: list[str]
    regions: list[Region] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    edges: list["Edge"] = field(default_factory=list)
    """Those that leave it."""
    parent: "Node | None" = None
    """The source of the first edge that ends at it."""


@dataclass(slots=True, eq=False)
class Edge(Part):
    source: Node
    target: Node
    labels: list[Label] = field(default_factory=list)
    is_taken: bool = False


@dataclass(slots=True, eq=False)
class File:
    """One annotation file as it was parsed, with its references still ids."""

    name: str
    type: str
    depends_on: list[str] = field(default_factory=list)
    regions: dict[str, Region] = field(default_factory=dict)
    nodes: dict[str, Node] = field(default_factory=dict)
    edges: list[tuple[Part, str, str]] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)


@dataclass(slots=True)
class Graph:
    regions: list[Region] = field(default_factory=list)
    nodes: list[Node] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)

    def free_labels(self) -> list[tuple[Node, Label]]:
        """The annotations on nodes that nothing has taken yet."""
        return [(node, label) for node in self.nodes for label in node.labels if not label.is_taken]
