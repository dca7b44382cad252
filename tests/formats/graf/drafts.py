"""Small GrAF documents as other people write them, and checks that several tests share."""

import re
from functools import cache
from xml.sax.saxutils import quoteattr

from lxml import etree

import nafconv
from tests.support import shared

NAMESPACE = "http://www.xces.org/ns/GrAF/1.0/"


def a(ref, label, features=None, space=None):
    pairs = [f"<f name={quoteattr(n)} value={quoteattr(v)}/>" for n, v in (features or {}).items()]
    start = f'<a label="{label}" ref="{ref}"' + (f' as="{space}"' if space else "")
    return f"{start}><fs>{''.join(pairs)}</fs></a>\n" if pairs else f"{start}/>\n"


def edge(source, target):
    return f'<edge xml:id="{source}.{target}" from="{source}" to="{target}"/>\n'


def on(id, label, start, end, features=None, space=None):
    """A node on a region."""
    region = f'<region xml:id="{id}.r" anchors="{start} {end}"/>\n'
    node = f'<node xml:id="{id}"><link targets="{id}.r"/></node>\n'
    return region + node + a(id, label, features, space)


def over(id, label, targets, features=None, space=None):
    """A node on other nodes."""
    edges = "".join(edge(id, target) for target in targets.split())
    return f'<node xml:id="{id}"/>\n{a(id, label, features, space)}{edges}'


def tokens(text, prefix="k"):
    words = enumerate(re.finditer(r"\w+|\S", text), 1)
    return "".join(on(f"{prefix}{n}", "tok", *word.span()) for n, word in words)


def graph(body, *dependencies):
    needs = "".join(f'<dependsOn f.id="f.{name}"/>' for name in dependencies)
    header = f"<graphHeader><dependencies>{needs}</dependencies></graphHeader>"
    return f'<graph xmlns="{NAMESPACE}">\n{header}\n{body}</graph>\n'


def header(locations, text="doc.txt"):
    files = "".join(f'<annotation f.id="f.{t}" loc="{loc}"/>' for t, loc in locations.items())
    profile = f'<primaryData f.id="f.text" loc="{text}"/><annotations>{files}</annotations>'
    return (
        f'<documentHeader xmlns="{NAMESPACE}"><profileDesc>{profile}</profileDesc></documentHeader>'
    )


def save(folder, text, **bodies):
    """Write a document, with a token for each word unless `penn` says otherwise."""
    bodies = {t: b for t, b in {"penn": tokens(text), **bodies}.items() if b is not None}
    folder.mkdir(exist_ok=True)
    (folder / "doc.txt").write_bytes(text.encode())
    for type, body in bodies.items():
        (folder / f"doc-{type}.xml").write_text(graph(body), encoding="utf-8")
    (folder / "doc.hdr").write_text(header({type: f"doc-{type}.xml" for type in bodies}))
    return folder / "doc.hdr"


def read(folder, text, **bodies):
    return nafconv.read(save(folder, text, **bodies))


def edit(path, old, new):
    text = path.read_bytes().decode()
    assert old in text
    path.write_bytes(text.replace(old, new, 1).encode())


def entry(document, code):
    return next(each for each in document.report if each.code == code)


def codes(document):
    return {each.code for each in document.report}


def shown(document, annotations, feature):
    return [(each.get(feature), document.text_of(each)) for each in annotations]


def bracketed(document, tree):
    below = {}
    for link in tree.children_of("tree_edge"):
        below.setdefault(link.target, []).append(document[link.source])

    def spelt(node):
        if node.kind == "terminal":
            return document.text_of(node)
        return f"({node['label']} {' '.join(map(spelt, below[node.id]))})"

    return spelt(tree.children[0])


def whole(document):
    """All that a document holds, ids, hints and order included, as plain data."""

    def plain(each):
        spans = [
            (s.targets, s.features, {k: v for k, v in s.marks.items() if v}) for s in each.spans
        ]
        ends = getattr(each, "source", None), getattr(each, "target", None)
        own = each.kind, each.id, each.features, each.start, each.end
        return own, spans, ends, [plain(child) for child in each.children]

    layers = {name: list(map(plain, items)) for name, items in document.layers.items() if items}
    return document.text, document.language, document.features, layers


@cache
def _schema(name):
    # The schemas import their neighbours by relative paths.
    parser = etree.XMLParser(no_network=True)
    return etree.XMLSchema(etree.parse(shared(f"schemas/graf/graf-{name}.xsd"), parser))


def assert_valid_graf(header):
    files = [(path, "standoff") for path in header.parent.glob("*.xml")]
    assert files
    for path, name in [(header, "document"), *files]:
        root = etree.fromstring(path.read_bytes(), etree.XMLParser(huge_tree=True))
        assert _schema(name).validate(root), (path, _schema(name).error_log[:3])
