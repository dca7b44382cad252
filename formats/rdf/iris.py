"""IRIs from what files give as addresses and external references."""

import re
from functools import lru_cache
from urllib.parse import quote

# RFC 3987's `ucschar`, less the plane of tag characters.
_WIDE = "\xa0-\ud7ff\uf900-\ufdcf\ufdf0-\uffef" + "".join(
    f"{chr(plane << 16)}-{chr(plane << 16 | 0xFFFD)}" for plane in range(1, 14)
)
# Parsers differ on wide spaces, so those are escaped as well.
_UNFIT = re.compile(rf"[^A-Za-z0-9._~!$&'()*+,;=:@/?%{_WIDE}-]|%(?![0-9A-Fa-f]{{2}})|\s")
_AUTHORITY = r"//(?:[\w.:~%-]*@)?(?:[\w.~-]*|\[[0-9A-Fa-f:]+\])(?::[0-9]*)?(?=[/?#]|\Z)"
_ABSOLUTE = re.compile(rf"(?s)([A-Za-z][A-Za-z0-9+.-]*:(?:{_AUTHORITY}|(?!//)))([^#]*)(#.*)?")

# `fn:Motion` has the shape of an IRI too, so a reference needs a scheme that is really in use.
_ADDRESS = re.compile(r"(?i)(?:https?|ftps?)://[^/?#]|file:/|(?:urn|tag|info|doi|mailto):\S")
_WIKI_PAGE = re.compile(r"(?i)https?://[\w.-]*(?:dbpedia\.org/resource|wikipedia\.org/wiki)/")

_WORDNETS = {
    "0": "http://wordnet-rdf.princeton.edu/pwn30/",
    "1": "http://wordnet-rdf.princeton.edu/id/",
}
_SYNSET = re.compile(
    r"(?ai)(?:[\w-]+:)?(?:(?:eng?|ili|p?wn)-?3\.?(?P<minor>[01])[-:])?(?P<synset>\d{8}-[nvars])"
)
_WORDNET_NAME = re.compile(r"(?i)(?:princeton\W)?(?:wordnet|p?wn)\W?3\.?(?P<minor>[01])")
_WIKIDATA_ITEM = re.compile(r"(?:(?P<prefix>(?i:wd|wikidata)):)?(?P<item>[QP][1-9][0-9]*)")
_WIKI_NAME = re.compile(
    r"(?ai)(?:(?P<before>[a-z]{2})[._-])?(?P<site>dbpedia|dbr|wikipedia)(?:\.org)?"
    r"(?:[._-](?P<after>[a-z]{2}))?"
)
_NO_PAGE = re.compile(r"(?i)|nil\d*|null|none|unk(?:nown)?|--nme--|[\W\d_]+|.*://.*")


def escape(text: str) -> str:
    """Percent-encode what may not stand in the path, query or fragment of an IRI."""
    return _UNFIT.sub(lambda match: quote(match[0], safe="", errors="surrogatepass"), text)


def absolute(text: str) -> str | None:
    """The text as a valid IRI, if it has a scheme and a sound host."""
    match = _ABSOLUTE.fullmatch(text)
    if match is None or not _is_sound(match[1]):
        return None
    start, path, fragment = match.groups()
    return start + escape(path) + (f"#{escape(fragment[1:])}" if fragment else "")


def _is_sound(start: str) -> bool:
    before, _, rest = start.partition("[")
    address, _, after = rest.partition("]")
    if address:
        from ipaddress import IPv6Address

        try:
            IPv6Address(address)
        except ValueError:
            return False
    return not _UNFIT.search(before + after)


def address(text: str) -> str | None:
    """The IRI that a value is, if it is one."""
    text = text.strip()
    if _WIKI_PAGE.match(text):
        text = text.replace(" ", "_")
    return absolute(text) if _ADDRESS.match(text) else None


@lru_cache(maxsize=1 << 14)
def resolve(reference: str, resource: str = "", language: str = "") -> str | None:
    """The IRI that an external reference is, or that it stands for in a known scheme."""
    reference = reference.strip()
    return (
        address(reference)
        or _synset(reference, resource)
        or _wikidata_item(reference, resource)
        or _wiki_page(reference, resource, language)
    )


def _synset(reference: str, resource: str) -> str | None:
    match = _SYNSET.fullmatch(reference)
    if match is None:
        return None
    # An offset means nothing without the version of WordNet that it is from.
    version = match if match["minor"] else _WORDNET_NAME.match(resource)
    return _WORDNETS[version["minor"]] + match["synset"].lower() if version else None


def _wikidata_item(reference: str, resource: str) -> str | None:
    match = _WIKIDATA_ITEM.fullmatch(reference)
    if match and (match["prefix"] or "wikidata" in resource.lower()):
        return f"http://www.wikidata.org/entity/{match['item']}"
    return None


def _wiki_page(reference: str, resource: str, language: str) -> str | None:
    prefix, _, title = reference.partition(":")
    wiki = _WIKI_NAME.fullmatch(prefix)
    if wiki is None:
        wiki, title = _WIKI_NAME.fullmatch(resource), reference
    if wiki is None or _NO_PAGE.fullmatch(title):
        return None
    edition = (wiki["before"] or wiki["after"] or "").lower()
    page = escape(title.replace(" ", "_")).replace("?", "%3F")
    if wiki["site"].lower() == "wikipedia":
        edition = edition or language
        return f"https://{edition}.wikipedia.org/wiki/{page}" if edition else None
    host = "dbpedia.org" if edition in ("", "en") else f"{edition}.dbpedia.org"
    return f"http://{host}/resource/{page}"
