"""Parsing formulas such as `breaker and (main or backup)` and `k_of_n(2, a, b, c)`."""

import re
from collections import Counter

from gridrisk.errors import suggest
from gridrisk.inputs.components import formulas
from gridrisk.inputs.components.formulas import DEEPEST, Formula, Not

_TOKEN = re.compile(r"""\s*(?:([(),;])|'([^']+)'|"([^"]+)"|(\w[\w./-]*)|(\S))""")
_BLOCKS = ("series", "parallel", "k_of_n")
_FUNCTIONS = (*_BLOCKS, "and", "or", "at_least", "xor")
_OPERATORS = ("and", "or", "not", "xor")
_END = ("mark", "")


class FormulaError(Exception):
    """Its message completes "in the formula of <name>, ..."."""


def parse_formula(text: str, of_working: bool) -> Formula:
    """When the structure has failed. With `of_working`, the text says when it works."""
    parser = _Parser(text, of_working)
    formula = parser.either(0)
    parser.expect("", "`and`, `or` or the end")
    return formula


def parse_names(text: str) -> list[str]:
    """A list whose names are parted by commas, semicolons or spaces."""
    tokens = [token for token in _tokens(text) if token != ("mark", ",")]
    if not tokens or any(sort != "name" for sort, _ in tokens):
        raise FormulaError("only names may stand, such as: relay, breaker")
    return [name for _, name in tokens]


def _tokens(text: str) -> list[tuple[str, str]]:
    tokens = []
    for mark, single, double, word, other in _TOKEN.findall(text.strip()):
        if other:
            raise FormulaError(
                f"{other} has no meaning. Join names with `and` and `or`, and put a name that "
                "holds spaces or signs in single quotes"
            )
        if mark or word.lower() in _OPERATORS:
            tokens.append(("mark", mark.replace(";", ",") or word.lower()))
        else:
            tokens.append(("name", single or double or word))
    return tokens


class _Parser:
    def __init__(self, text: str, of_working: bool) -> None:
        self.waiting = [_END, _END, *reversed(_tokens(text))]
        self.of_working = of_working

    def take(self, mark: str) -> bool:
        if found := self.waiting[-1] == ("mark", mark):
            self.waiting.pop()
        return found

    def expect(self, mark: str, wanted: str) -> None:
        if not self.take(mark):
            raise self.unexpected(wanted)

    def unexpected(self, wanted: str) -> FormulaError:
        if (found := self.waiting[-1]) == _END:
            return FormulaError(f"the text ends where {wanted} should follow")
        advice = ". Write xor(a, b)" if found == ("mark", "xor") else ""
        return FormulaError(f"`{found[1][:40]}` stands where {wanted} should{advice}")

    def either(self, depth: int) -> Formula:
        terms = [self.both(depth)]
        while self.take("or"):
            terms.append(self.both(depth))
        return formulas.any_of(terms, self.of_working)

    def both(self, depth: int) -> Formula:
        terms = [self.term(depth)]
        while self.take("and"):
            terms.append(self.term(depth))
        return formulas.all_of(terms, self.of_working)

    def term(self, depth: int) -> Formula:
        if depth > DEEPEST:
            raise FormulaError(f"brackets are over {DEEPEST} deep. Give the inner parts names")
        if self.take("not"):
            return Not(self.term(depth + 1))
        if self.take("("):
            inner = self.either(depth + 1)
            self.expect(")", "a closing bracket")
            return inner
        (sort, word), is_call = self.waiting[-1], self.waiting[-2] == ("mark", "(")
        if sort != "name" and not (is_call and word in _FUNCTIONS):
            raise self.unexpected("a name")
        self.waiting.pop()
        if not self.take("("):
            return word
        inputs = [self.either(depth + 1)]
        while self.take(","):
            inputs.append(self.either(depth + 1))
        self.expect(")", "a comma or a closing bracket")
        return self.call(word.lower(), inputs)

    def call(self, function: str, inputs: list[Formula]) -> Formula:
        if function not in _FUNCTIONS:
            raise FormulaError(f"{function}(...) is not known. {suggest(function, _FUNCTIONS)}")
        if function in _BLOCKS and not self.of_working:
            raise FormulaError(
                f"{function}(...) says when something works. Move it to `works`, or use the "
                "gates and, or and at_least"
            )
        if function in ("series", "and"):
            return formulas.all_of(_distinct(inputs), self.of_working)
        if function in ("parallel", "or"):
            return formulas.any_of(_distinct(inputs), self.of_working)
        if function == "xor":
            if len(_distinct(inputs)) != 2:
                raise FormulaError(f"xor takes two inputs, not {len(inputs)}")
            return formulas.one_of(inputs[0], inputs[1], self.of_working)
        count, *inputs = inputs
        if not (isinstance(count, str) and re.fullmatch("[0-9]{1,9}", count)):
            raise FormulaError(f"{function} needs its count first, as in {function}(2, a, b, c)")
        if not 1 <= int(count) <= len(inputs):
            raise FormulaError(f"{function} asks for {count} of {len(inputs)} inputs")
        return formulas.at_least(int(count), _distinct(inputs), self.of_working)


def _distinct(inputs: list[Formula]) -> list[Formula]:
    """`parallel(relay, relay)` looks like redundancy, and is none."""
    if twice := [each for each, count in Counter(inputs).items() if count > 1]:
        raise FormulaError(f"{twice[0]} stands twice in one list. Two components need two names")
    return inputs
