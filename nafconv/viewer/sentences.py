"""The text, cut into sentences of tokens. What is drawn on a sentence is filed under it."""

from collections import Counter
from collections.abc import Iterable
from unicodedata import bidirectional

from .nodes import Data, Nodes


def direction_of(text: str, default: str = "ltr") -> str:
    """The direction of most letters, since the first may belong to a foreign name."""
    letters = Counter(map(bidirectional, text))
    balance = letters["R"] + letters["AL"] - letters["L"]
    return "rtl" if balance > 0 else "ltr" if balance < 0 else default


class Sentences:
    def __init__(self, nodes: Nodes) -> None:
        document = nodes.document
        self._forms = [token.get("form") for token in document.tokens]
        self.direction = direction_of(document.text)
        self.rows: list[Data] = []
        self.tokens: list[Data] = []
        reached, paragraph = 0, None
        for run in document.sentences:
            first = len(self.tokens)
            for token in run:
                start = token.start or 0
                # A token that steps back in the text is still shown, as a token of its own.
                before = document.text[reached:start] if start >= reached else " "
                reached = max(reached, token.end or 0)
                place = {"sentence": len(self.rows), "before": before}
                self.tokens.append({"node": nodes.numbers[token], **place})
            forms = "".join(self._forms[first : len(self.tokens)])
            self.rows.append(
                {
                    "number": run[0].get("sent"),
                    "first": first,
                    "end": len(self.tokens),
                    "direction": direction_of(forms, self.direction),
                    "paragraph": run[0].get("para") != paragraph,
                }
            )
            paragraph = run[-1].get("para")
        self.rest = document.text[reached:]
        """The text after the last token; all of it if there are none."""

    def of(self, token: int) -> int:
        sentence: int = self.tokens[token]["sentence"]
        return sentence

    def divide(self, tokens: Iterable[int]) -> dict[int, list[int]]:
        """Some tokens, by sentence."""
        parts: dict[int, list[int]] = {}
        for token in tokens:
            parts.setdefault(self.of(token), []).append(token)
        return parts

    def file(self, sentence: int, style: str, item: Data) -> None:
        self.rows[sentence].setdefault(style, []).append(item)

    def quote(self, tokens: Iterable[int]) -> str:
        """The forms of some tokens, with `…` for each gap."""
        pieces: list[str] = []
        previous = None
        for at in tokens:
            if previous is not None:
                pieces.append(" … " if at != previous + 1 else self.tokens[at]["before"] and " ")
            pieces.append(self._forms[at])
            previous = at
        return "".join(pieces)
