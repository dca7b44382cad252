"""XML input: the one parser, which never opens another file or the network."""

from lxml import etree

from .errors import NafconvError
from .report import Code, Report
from .source import Source

MALFORMED_XML = Code(
    "malformed-xml",
    "error",
    "the file is not well-formed XML",
    "Mend the file at the line named.",
)


def parse_xml(source: Source, report: Report) -> etree._Element:
    """The root element, without comments, with true line numbers in `sourceline`."""
    parser = etree.XMLParser(
        remove_comments=True, no_network=True, load_dtd=False, collect_ids=False, huge_tree=True
    )
    try:
        return etree.fromstring(source.bytes(), parser)
    except etree.XMLSyntaxError as error:
        raise NafconvError(MALFORMED_XML, error.msg, source.name, *error.position) from None


DEFAULT_NAMESPACE = Code(
    "default-namespace",
    "repaired",
    "a default namespace was taken off, since KAF and NAF have none",
    "Nothing to do.",
)


def strip_default_namespace(root: etree._Element, report: Report) -> None:
    """Take the root's namespace off every element that is in it. Other namespaces stay."""
    namespace = etree.QName(root).namespace
    if namespace is None:
        return
    report.add(DEFAULT_NAMESPACE, line=root.sourceline, detail=namespace)
    for element in root.iter(f"{{{namespace}}}*"):
        element.tag = etree.QName(element).localname
    prefixes = {prefix for element in root.iter("*") for prefix in element.nsmap if prefix}
    etree.cleanup_namespaces(root, keep_ns_prefixes=sorted(prefixes))
