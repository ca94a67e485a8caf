"""The language of a scheme's conditions and amounts. It is parsed, and never run as code."""

from collections.abc import Callable
from typing import NamedTuple

from gridrisk.errors import suggest
from gridrisk.inputs.equipment import NoMatchError
from gridrisk.inputs.schemes.names import Names
from gridrisk.inputs.schemes.scanner import LanguageError, Scanner, Token
from gridrisk_tasks.schemes import expressions as ex
from gridrisk_tasks.schemes.expressions import Constant, Expression

DEEPEST, LARGEST = 40, 1e15
_TOTALS, _SINGLES = ("flow", "output", "load"), ("loading", "voltage", "out")
_WORDS = (*_TOTALS, *_SINGLES, "abs", "min", "max", "before", "now", "true", "false")
_COMPARISONS = ("<", "<=", ">", ">=")


class _Part(NamedTuple):
    expression: Expression
    is_condition: bool
    at: int

    def as_condition(self) -> Expression:
        if self.is_condition:
            return self.expression
        raise LanguageError(
            "this is a number, where a condition should stand. Compare it, as in flow(3-24) > 200, "
            "or write out(3-24) for an outage.",
            self.at,
        )

    def as_number(self) -> Expression:
        if self.is_condition:
            raise LanguageError("this is a condition, where a number should stand.", self.at)
        return self.expression


def parse_condition(text: str, names: Names, is_before: bool = True) -> Expression:
    """`is_before` is the moment of the quantities outside `before(...)` and `now(...)`."""
    return _Parser(text, names, is_before).whole().as_condition()


def parse_number(text: str, names: Names, is_before: bool = True) -> Expression:
    return _Parser(text, names, is_before).whole().as_number()


class _Parser:
    """Its methods go from the loosest binding to the tightest."""

    def __init__(self, text: str, names: Names, is_before: bool) -> None:
        self.scanner, self.names, self.is_before, self.depth = Scanner(text), names, is_before, 0

    def whole(self) -> _Part:
        part = self.either()
        self.scanner.expect("", "`and`, `or`, a sign or the end")
        return part

    def nested(self, parse: Callable[[], _Part]) -> _Part:
        if (depth := self.depth) == DEEPEST:
            raise LanguageError(f"this is nested over {DEEPEST} deep.", self.scanner.next.at)
        self.depth += 1
        part, self.depth = parse(), depth
        return part

    def either(self) -> _Part:
        return self.joined("or", ex.AnyOf, lambda: self.joined("and", ex.AllOf, self.negation))

    def joined(self, word: str, join: type[Expression], parse: Callable[[], _Part]) -> _Part:
        parts = [parse()]
        while self.scanner.take(word):
            parts.append(parse())
        if len(parts) == 1:
            return parts[0]
        return _Part(join(parts=tuple(each.as_condition() for each in parts)), True, parts[0].at)

    def negation(self) -> _Part:
        if word := self.scanner.take("not"):
            return _Part(ex.Not(parts=(self.nested(self.negation).as_condition(),)), True, word.at)
        first = left = self.sum()
        tests: list[Expression] = []
        while sign := self.scanner.take(*_COMPARISONS):
            pair = (left.as_number(), (left := self.sum()).as_number())
            high, low = pair if ">" in sign.text else pair[::-1]
            tests.append(ex.Above(parts=(high, low), or_equal="=" in sign.text))
        if not tests:
            return first
        return _Part(ex.AllOf(parts=tuple(tests)) if tests[1:] else tests[0], True, first.at)

    def sum(self) -> _Part:
        terms = [(1.0, first := self.product())]
        while sign := self.scanner.take("+", "-"):
            terms.append((1.0 if sign.text == "+" else -1.0, self.product()))
        return _summed(terms, first.at) if terms[1:] else first

    def product(self) -> _Part:
        part = self.signed()
        while sign := self.scanner.take("*", "/"):
            other, at = self.signed(), part.at
            if sign.text == "*" and not isinstance(other.as_number(), Constant):
                part, other = other, part
            if not isinstance(factor := other.as_number(), Constant):
                raise LanguageError(
                    "a quantity is multiplied or divided only by a number.", sign.at
                )
            if sign.text == "/" and not factor.fixed:
                raise LanguageError("this divides by 0.", sign.at)
            part = _summed([(factor.fixed if sign.text == "*" else 1 / factor.fixed, part)], at)
        return part

    def signed(self) -> _Part:
        if sign := self.scanner.take("+", "-"):
            return _summed([(1.0 if sign.text == "+" else -1.0, self.nested(self.signed))], sign.at)
        scanner, token = self.scanner, self.scanner.next
        if token.sort == "number":
            return _constant(float(scanner.advance().text), token.at)
        if scanner.take("("):
            inner = self.nested(self.either)
            scanner.expect(")", "a closing bracket")
            return inner._replace(at=token.at)
        if token.sort != "word" or token.text in ("and", "or", "not"):
            raise scanner.unexpected("a number or a quantity")
        if token.text not in _WORDS:
            told = f"{scanner.text[token.at : token.end][:40]} is not a word of the language."
            raise LanguageError(f"{told} {suggest(token.text[:40], _WORDS)}", token.at)
        if scanner.advance().text in ("true", "false"):
            return _Part(Constant(fixed=token.text == "true"), True, token.at)
        scanner.expect("(", f"the opening bracket of {token.text}(...)")
        return self.quantity(token) if token.text in _TOTALS + _SINGLES else self.function(token)

    def function(self, word: Token) -> _Part:
        outside = self.is_before
        self.is_before = {"before": True, "now": False}.get(word.text, outside)
        parts = [self.nested(self.either)]
        while word.text in ("min", "max") and self.scanner.take_comma():
            parts.append(self.nested(self.either))
        self.scanner.expect(")", "a closing bracket")
        self.is_before = outside
        if word.text in ("before", "now"):
            return parts[0]._replace(at=word.at)
        numbers = tuple(each.as_number() for each in parts)
        if word.text == "abs":
            return _Part(ex.Magnitude(parts=numbers), False, word.at)
        if len(numbers) < 2:
            raise LanguageError(f"{word.text}(...) takes two numbers or more.", word.at)
        return _Part(ex.Extreme(parts=numbers, is_highest=word.text == "max"), False, word.at)

    def quantity(self, word: Token) -> _Part:
        weights: dict[int, float] = {}
        while True:
            label, at = self.scanner.label()
            try:
                sort, found = self.names.read(word.text, label)
            except NoMatchError as error:
                raise LanguageError(str(error), at) from None
            if any(place in weights for place, _ in found):
                raise LanguageError(f"{label} would be counted twice. Name it once.", at)
            weights |= found
            if not (comma := self.scanner.take(",")):
                break
            if word.text in _SINGLES:
                join = "`and` or `or`" if word.text == "out" else "min(...) or max(...)"
                raise LanguageError(
                    f"{word.text} takes one label. Join several by {join}.", comma.at
                )
        end = self.scanner.expect(")", "a closing bracket").end
        quantity = ex.Quantity(
            sort=sort,
            places=tuple(weights),
            weights=tuple(weights.values()),
            is_before=self.is_before,
            text=self.scanner.text[word.at : end],
        )
        return _Part(quantity, word.text == "out", word.at)


def _summed(terms: list[tuple[float, _Part]], at: int) -> _Part:
    """Flat, so that a long product nests no deeper than a short one."""
    flat: list[tuple[float, Expression]] = []
    for factor, term in terms:
        if isinstance(own := term.as_number(), ex.Sum):
            flat += [(factor * f, part) for f, part in zip(own.factors, own.parts, strict=True)]
        else:
            flat.append((factor, own))
    fixed = [factor * part.fixed for factor, part in flat if isinstance(part, Constant)]
    if len(fixed) == len(flat):
        return _constant(sum(fixed), at)
    factors, parts = zip(*flat, strict=True)
    _constant(max(map(abs, factors)), at)
    return _Part(ex.Sum(parts=parts, factors=factors), False, at)


def _constant(value: float, at: int) -> _Part:
    if not abs(value) < LARGEST:
        raise LanguageError(f"this number is beyond the limit of {LARGEST:g}.", at)
    return _Part(Constant(fixed=value), False, at)
