"""From a Doc and its parked records to the whole document. What the Doc shows wins."""

import heapq
import re
from collections.abc import Iterator

from nafconv.inventory import KINDS, LAYERS
from nafconv.limits import MAX_XML_DEPTH
from nafconv.model import Annotation, Document, Features, Index, Link, Span, walk
from nafconv.parking.codec import Json, damaged, decode_annotation, expect, expect_list
from nafconv.parking.patches import STALE_PARKED_DATA
from nafconv.report import Report

from . import groups, records
from .assembly import Assembly, Owners
from .mending import mend
from .pools import Pieces, Words
from .records import NUMBERING, checksum, items, section
from .table import Piece
from .visible import Visible


def restore(visible: Visible, parked: Json, report: Report) -> Document:
    stored: dict[Annotation, Json] = {}
    layers = {name: _layer(parked, name, stored) for name in section(parked, "layers")}
    if "tokens" in layers:
        document = _Restoration(visible, parked, layers, stored, report).run()
    else:
        document = visible.whole(Report())
        for name, layer in layers.items():
            document.layer(name).extend(layer)
    document.features, beaten = records.restore_features(
        document.features, section(parked, "document")
    )
    for name in beaten:
        report.add(STALE_PARKED_DATA, f"document.{name}")
    return document


def _layer(parked: Json, name: str, stored: dict[Annotation, Json]) -> list[Annotation]:
    layer = [_decoded(record, stored, 0) for record in items(parked["layers"], name)]
    if name not in LAYERS or any(KINDS[each.kind].layer != name for each in layer):
        raise damaged(f"it puts annotations in {name!r}, where they do not belong")
    return layer


def _decoded(record: Json, stored: dict[Annotation, Json], depth: int) -> Annotation:
    if depth > MAX_XML_DEPTH:
        raise damaged(f"annotations nest more than {MAX_XML_DEPTH} deep")
    ends = {"ends": ["", ""]} if "shown" in record else {}
    annotation = decode_annotation({**record, **ends, "children": []})
    annotation.children = [_decoded(each, stored, depth + 1) for each in items(record, "children")]
    stored[annotation] = record
    return annotation


def _wanted(span: Json) -> list[tuple[str, int]]:
    pairs = (expect_list(pair, 2) for pair in expect_list(span.get("shown", [])))
    return [(expect(key, str), expect(expected, int)) for key, expected in pairs]


class _Restoration:
    def __init__(
        self,
        visible: Visible,
        parked: Json,
        layers: dict[str, list[Annotation]],
        stored: dict[Annotation, Json],
        report: Report,
    ) -> None:
        self.visible, self.parked, self.stored, self.report = visible, parked, stored, report
        self.table, self.document, self.layers = visible.table, visible.document, layers
        self.ids = Index(stored)
        self.words = Words(visible, section(parked, "supplied"), self.ids)
        spans = (span for record in stored.values() for span in items(record, "spans"))
        self.pieces = Pieces(visible.pieces, (pair for span in spans for pair in _wanted(span)))
        self.places: dict[Annotation, int] = {}
        """The rank of the word that shows a token, term or dependency."""
        self.gone: dict[str, range] = {}
        """What has left the document, with the ranks of the words that took its characters."""
        self.owners: Owners = {}

    def run(self) -> Document:
        layers = self.document.layers = self.layers
        self._number_tokens()
        layers["tokens"] = list(filter(self._token, layers["tokens"]))
        layers["terms"] = list(filter(self._term, layers.get("terms", ())))
        self._restore_dependencies()
        self._restore_topics()
        for name in layers.keys() & groups.LAYERS:
            layers[name] = [each for each in layers[name] if self._spanning(each)]
        term_at, outline = self.words.term_at, self.visible.outline
        assembly = Assembly(self.document, self.table, outline, term_at, self.ids, self.owners)
        assembly.add(self.pieces.unclaimed())
        mend(self.document, set(self.gone), self._successors, self.report)
        self._merge("tokens", self.words.new_tokens)
        self._merge("terms", self.words.new_terms)
        self._number_new_tokens()
        self.document.layers = {name: layers[name] for name in LAYERS if layers.get(name)}
        return self.document

    def _lose(self, annotation: Annotation, ranks: range = range(0)) -> bool:
        features = {n: v for n, v in annotation.features.items() if n not in NUMBERING}
        marked = any(span.marks or span.features for span in annotation.spans)
        if records.has_content(features) or annotation.children or marked:
            self.report.add(STALE_PARKED_DATA, annotation.kind, annotation.id)
        self.gone |= {each.id: ranks for each in walk([annotation]) if each.id}
        return False

    def _set(self, annotation: Annotation, restored: tuple[Features, list[str]]) -> None:
        annotation.features, beaten = restored
        for name in beaten:
            self.report.add(STALE_PARKED_DATA, f"{annotation.kind}.{name}", annotation.id)

    def _former_ranks(self, record: Json) -> range:
        bounds = [int(bound) for key in record["shown"] for bound in re.findall(r"\d{1,12}", key)]
        return self.table.ranks_in(min(bounds, default=0), max(bounds, default=0))

    def _successors(self, id: str) -> list[str]:
        is_token = id in self.ids and self.ids[id].kind in ("token", "subtoken")
        at = self.words.token_at if is_token else self.words.term_at
        return [at(rank) for rank in self.gone.get(id, ())]

    def _number_tokens(self) -> None:
        for name in NUMBERING:
            runs = expect_list(section(self.parked, "numbering").get(name, []))
            pairs = (expect_list(run, 2) for run in runs)
            changes, value = {expect(position, int): label for position, label in pairs}, None
            for position, token in enumerate(self.layers["tokens"]):
                if (value := changes.get(position, value)) is not None:
                    token[name] = expect(value, str)

    def _token(self, token: Annotation) -> bool:
        record = self.stored[token]
        if "shown" not in record:
            return True
        ranks = self.words.claim(record, self.words.tokens, expect(token.id, str))
        if not ranks:
            return self._lose(token, self._former_ranks(record))
        self.places[token], last = ranks[0], self.visible.tokens[ranks[-1]]
        token.start, token.end = self.visible.tokens[ranks[0]].start, last.end
        shown = {name: value for name, value in last.features.items() if name not in NUMBERING}
        shown["form"] = self.table.text[token.start : token.end]
        numbers = {name: token[name] for name in NUMBERING if name in token}
        self._set(token, records.restore_features(shown, record))
        token.features |= numbers
        return True

    def _term(self, term: Annotation) -> bool:
        record = self.stored[term]
        lost = [self.gone[id] for id in term.targets if id in self.gone]
        if "shown" not in record:
            return self._lose(term, lost[0]) if lost else True
        ranks = self.words.claim(record, self.words.terms, expect(term.id, str))
        if not ranks:
            return self._lose(term, self._former_ranks(record))
        rank = self.places[term] = ranks[0]
        self._set(term, records.restore_term(self.visible.terms[rank].features, record))
        if record.get("has_form"):
            term["form"] = self.visible.tokens[rank]["form"]
        if lost:
            self.report.add(STALE_PARKED_DATA, "term.span", term.id)
        if lost or "spans" not in record:
            term.spans = [Span([self.words.token_at(rank)])]
        return True

    def _head_checksum(self, rank: int) -> int:
        (heads, labels, _), index = self.visible.outline, self.table.words[rank]
        return records.head_checksum(self.table, heads[index], labels[index])

    def _restore_dependencies(self) -> None:
        supplied, keys = section(section(self.parked, "supplied"), "heads"), self.words.keys
        free = {
            rank: link
            for rank, link in self.visible.dependencies.items()
            if supplied.get(keys[rank]) != self._head_checksum(rank)
        }
        terms = self.layers["terms"]
        wide = {t.id: t for t in terms if t.id and t in self.places and len(t.targets) != 1}
        for term in self.words.settle(wide, {rank for rank in free if keys[rank] in supplied}):
            self.report.add(STALE_PARKED_DATA, "term.span", term.id)
        ranks = {index: rank for rank, index in enumerate(self.table.words)}
        heads = self.visible.outline.heads
        above = {rank: ranks[heads[self.table.words[rank]] or 0] for rank in free}
        links = [link for link in self.layers.get("dependencies", ()) if isinstance(link, Link)]
        self.layers["dependencies"] = [k for k in links if self._dependency(k, free, above)]
        for rank, link in free.items():
            link.source, link.target = self.words.term_at(above[rank]), self.words.term_at(rank)
        self._merge("dependencies", dict(free))

    def _dependency(self, link: Link, free: dict[int, Link], above: dict[int, int]) -> bool:
        record, words = self.stored[link], self.words
        if "beside" in record:
            key, expected = expect_list(record["beside"], 2)
            rank = words.ranks.get(expect(key, str))
            return (rank is not None and self._head_checksum(rank) == expected) or self._lose(link)
        if "shown" not in record:
            return True
        rank = words.ranks.get(expect(expect_list(record["shown"], 1)[0], str))
        if rank is None or rank not in free:
            return self._lose(link)
        self.places[link] = rank
        self._set(link, records.restore_features(free.pop(rank).features, record))
        key, source = expect_list(record.get("source", ["", ""]), 2)
        is_unmoved = key == words.keys[above[rank]] and expect(source, str) not in self.gone
        link.source = source if is_unmoved else words.term_at(above[rank])
        link.target = words.term_at(rank)
        return True

    def _restore_topics(self) -> None:
        free = {str(checksum(label)): topic for label, topic in self.visible.topics.items()}

        def restored(topic: Annotation) -> bool:
            record = self.stored[topic]
            if "shown" in record:
                shown = free.pop(expect(expect_list(record["shown"], 1)[0], str), None)
                if shown is None:
                    return self._lose(topic)
                self._set(topic, records.restore_features(shown.features, record))
            return True

        self.layers["topics"] = [*filter(restored, self.layers.get("topics", ())), *free.values()]

    def _spanning(self, annotation: Annotation) -> bool:
        wanted = [_wanted(span) for span in items(self.stored[annotation], "spans")]
        had_parts = any(child.kind in groups.BY_KIND for child in annotation.children)
        if any(wanted) and annotation.kind in groups.BY_KIND:
            piece = self._restore_spans(annotation, wanted)
            if piece is None:
                return self._lose(annotation)
            row = groups.BY_KIND[annotation.kind]
            shown = groups.features_of(piece, row)
            self._set(annotation, records.restore_features(shown, self.stored[annotation]))
            if row.has_references:
                self._restore_reference(annotation, piece.kb_id)
        annotation.children = [each for each in annotation.children if self._spanning(each)]
        if had_parts and not annotation.children and not KINDS[annotation.kind].spans:
            return self._lose(annotation)
        name = annotation.get(groups.ID_HINT, annotation.id or "")
        cluster = annotation.get(groups.GROUP_HINT)
        self.owners[annotation.kind, cluster if groups.is_cluster(cluster) else name] = annotation
        return True

    def _restore_spans(
        self, annotation: Annotation, wanted: list[list[tuple[str, int]]]
    ) -> Piece | None:
        """Returns the span that speaks for the annotation. One that now says otherwise leaves."""
        found = [[(self.pieces.find(*pair), pair[1]) for pair in pairs] for pairs in wanted]
        present = [(hit[1], old) for hits in found for hit, old in hits if hit]
        unchanged = [piece for piece, old in present if records.piece_checksum(piece) == old]
        if not present:
            return None
        speaker = unchanged[0] if unchanged else present[0][0]
        says = records.piece_checksum(speaker)
        spans = []
        for span, hits in zip(annotation.spans, found, strict=True):
            kept = [h for h, old in hits if h and records.piece_checksum(h[1]) in (old, says)]
            if len(kept) < len(hits) and (span.marks or span.features or span.targets):
                self.report.add(STALE_PARKED_DATA, f"{annotation.kind}.span", annotation.id)
                span = Span([])
            for place, _ in kept:
                self.pieces.take(place)
            if kept and not span.targets:
                span.targets = list(dict.fromkeys(self._terms_in([piece for _, piece in kept])))
            if kept or not hits:
                spans.append(span)
        annotation.spans = spans
        return speaker

    def _terms_in(self, pieces: list[Piece]) -> Iterator[str]:
        for piece in pieces:
            yield from map(self.words.term_at, self.table.ranks_in(piece.start, piece.end))

    def _restore_reference(self, annotation: Annotation, kb_id: str) -> None:
        children = annotation.children
        linked = next((each for each in children if "kb_id" in self.stored[each]), None)
        if linked is not None and self.stored[linked]["kb_id"] == checksum(kb_id):
            linked["reference"] = kb_id
            return
        if linked is not None:
            children.remove(linked)
            self._lose(linked)
        if kb_id:
            reference = groups.reference_to(kb_id)
            rival = groups.best_reference(annotation)
            if rival is not None and (groups.number(rival.get("confidence")) or 0) > 0:
                reference["confidence"] = max("1", rival["confidence"], key=float)
            children.insert(0, reference)
            self.stored[reference] = {}

    def _merge(self, name: str, added: dict[int, Annotation]) -> None:
        self.places |= {annotation: rank for rank, annotation in added.items()}
        new = [added[rank] for rank in sorted(added)]
        merged = heapq.merge(self.layers[name], new, key=lambda each: self.places.get(each, -1))
        self.layers[name] = list(merged)

    def _number_new_tokens(self) -> None:
        """Tokens keep their numbers while the sentences stand, and new ones take a neighbour's."""
        openers, tokens = self.visible.outline.openers, self.layers["tokens"]
        stands = self.parked.get("sentences") == records.sentences_checksum(self.table, openers)
        shown = [token.get("sent") for token in self.visible.tokens]
        numbers: dict[str, Features] = {}
        for token in reversed(self.stored):
            if token.kind == "token" and "shown" in self.stored[token] and token.id:
                ranks = self.gone.get(token.id) or [self.places.get(token, len(shown))]
                own = {name: token[name] for name in NUMBERING if name in token}
                numbers |= {self.words.keys[rank]: own for rank in ranks if rank < len(shown)}
        previous = next(iter(reversed(numbers.values())), None)
        sentence = "1"
        for token in tokens:
            rank = self.places.get(token)
            if rank is not None:
                previous, sentence = numbers.get(self.words.keys[rank], previous), shown[rank]
            if token not in self.stored and previous is not None:
                kept = {n: value for n, value in token.features.items() if n not in NUMBERING}
                token.features = kept | previous
            if not stands:
                token["sent"] = sentence
