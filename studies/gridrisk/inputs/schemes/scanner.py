"""Reading the text of a condition piece by piece, and pointing at a place in it."""

import re
from typing import NamedTuple

_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    r"|(?P<word>[^\W\d]\w*)|(?P<sign>[<>=!]=|=[<>]|<>|&&|\|\||\*\*|\S)|\Z)"
)
_LABEL = re.compile(r"""\s*((?:'[^']*'|"[^"]*"|[^,()<>'"])*)""")
_THOUSANDS = re.compile("(?<=[0-9]),[0-9]{3}")
_ALIKE = {"\u2264": "<=", "\u2265": ">=", "\u2212": "-", "\u00d7": "*"}
_DASHES = re.compile("[\u2010-\u2014\u2212]")
_NO_EQUALITY = "Compare with <, <=, > or >=."
_NO_UNITS = "Write the number alone: powers are in MW, loadings in per cent, voltages per unit."
_ADVICE = {
    **dict.fromkeys(("=", "==", "!=", "<>", "=<", "=>"), _NO_EQUALITY),
    **dict.fromkeys(("%", "mw", "mva", "mvar", "pu", "kv"), _NO_UNITS),
    **dict.fromkeys(("&", "&&"), "Write `and`."),
    **dict.fromkeys(("|", "||"), "Write `or`, or abs(...) for a magnitude."),
    **dict.fromkeys(("!", "~"), "Write `not`."),
    **dict.fromkeys(("**", "^"), "There are only sums and multiples."),
    ",": "Write numbers with a decimal point, and nothing between the thousands.",
    ":": "Put a label in what reads it, as in out(23:2).",
}
_SHOWN = 45


class LanguageError(Exception):
    """Its message is a whole sentence. `at` counts the characters before the fault."""

    def __init__(self, message: str, at: int) -> None:
        super().__init__(message, at)
        self.message, self.at = message, at

    def explain(self, what: str, text: str) -> str:
        """With the position in words, and a mark under the text."""
        start = text.rfind("\n", 0, self.at) + 1
        line, column = text[start:].partition("\n")[0].replace("\t", " "), self.at - start
        position = f"character {column + 1}"
        if "\n" in text.strip():
            position += f" of its line {text[:start].count(chr(10)) + 1}"
        first = max(column - _SHOWN, 0)
        lead, tail = "..." * (first > 0), "..." * (len(line) > column + _SHOWN)
        shown = f"{lead}{line[first : column + _SHOWN]}{tail}"
        mark = " " * (len(lead) + column - first) + "^"
        return f"{what}, at {position}: {self.message}\n    {shown}\n    {mark}"


class Token(NamedTuple):
    sort: str
    """number, word, sign or end."""
    text: str
    """In lower case."""
    at: int
    end: int


class Scanner:
    def __init__(self, text: str) -> None:
        self.text = text.rstrip()
        self.next = self._token(0)

    def advance(self) -> Token:
        token, self.next = self.next, self._token(self.next.end)
        return token

    def take(self, *texts: str) -> Token | None:
        return self.advance() if self.next.text in texts else None

    def take_comma(self) -> bool:
        """Between numbers, where 1,200 could be one or two."""
        if (comma := self.take(",")) and _THOUSANDS.match(self.text, comma.at):
            told = (
                "this comma may part thousands. Leave it out if so, or else put a space after it."
            )
            raise LanguageError(told, comma.at)
        return bool(comma)

    def expect(self, text: str, wanted: str) -> Token:
        if token := self.take(text):
            return token
        raise self.unexpected(wanted)

    def unexpected(self, wanted: str) -> LanguageError:
        token = self.next
        if token.sort == "end":
            return LanguageError(f"the text ends where {wanted} should follow.", token.at)
        told = f"`{self.text[token.at : token.end][:40]}` stands where {wanted} should."
        return LanguageError(f"{told} {_ADVICE.get(token.text, '')}".rstrip(), token.at)

    def label(self) -> tuple[str, int]:
        """All up to the next comma or bracket, since a label holds signs of its own."""
        found = _LABEL.match(self.text, self.next.at)
        assert found
        self.next = self._token(found.end())
        return plain_label(found[1]), found.start(1)

    def _token(self, start: int) -> Token:
        found = _TOKEN.match(self.text, start)
        assert found
        if not (sort := found.lastgroup):
            return Token("end", "", len(self.text), len(self.text))
        return Token(sort, _ALIKE.get(found[sort], found[sort].lower()), *found.span(sort))


def plain_label(label: str) -> str:
    """Without quotes around it, or the dashes that a word processor puts between buses."""
    label = label.strip()
    if len(label) > 1 and label[0] == label[-1] and label[0] in "'\"":
        label = label[1:-1].strip()
    return _DASHES.sub("-", label) if label[:1].isdigit() else label
