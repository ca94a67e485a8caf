"""Learnt rules, written as the study file takes them. That very text is what is scored."""

import json
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gridrisk.inputs.schemes import ActionOptions, parse_condition
from gridrisk.kinds.scheme_risk.features import is_flag
from gridrisk.kinds.scheme_risk.inputs import SchemeRiskInputs
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.scheme_risk.logic import stepped_actions, with_logic
from gridrisk_tasks.scheme_risk.trees import Leaf, Test, rule_for
from gridrisk_tasks.schemes.definition import Scheme


class Rules(NamedTuple):
    armed: str
    whens: tuple[str, ...]
    """By stepped action."""


def packed(leaves: Sequence[Leaf], depth: int) -> Floats:
    """By leaf, test and field, with NaN where there is none. A leaf's first row holds its level."""
    table = np.full((2**depth, depth + 1, len(Test._fields)), np.nan)
    for rows, leaf in zip(table, leaves, strict=False):
        rows[: len(leaf.tests) + 1] = [(leaf.level, 0, 0), *leaf.tests]
    return table


def unpacked(table: Floats) -> list[Leaf]:
    known = [rows[~np.isnan(rows[:, 0])].tolist() for rows in table]
    return [
        Leaf(
            tuple(Test(int(at), bool(side), level) for at, side, level in rows[1:]), int(rows[0][0])
        )
        for rows in known
        if rows
    ]


def rules_of(inputs: SchemeRiskInputs, scheme: int, table: Floats) -> Rules:
    leaves, features = unpacked(table), inputs.written[scheme].features

    def told(test: Test) -> str:
        text = features[test.feature]
        if not is_flag(text, inputs.labels):
            return f"{text} {'>' if test.is_above else '<='} {_number(test.threshold)}"
        text = text if re.fullmatch(r"out\([^()]*\)", text) else f"({text})"
        return text if test.is_above else f"not {text}"

    def rule(level: int) -> str:
        paths = rule_for(leaves, level)
        cases = [" and ".join(map(told, path)) or "true" for path in paths]
        if len(cases) > 1:
            cases = [f"({c})" if len(path) > 1 else c for c, path in zip(cases, paths, strict=True)]
        return " or ".join(cases) or "false"

    armed, steps = rule(1), len(stepped_actions(inputs.schemes[scheme]))
    whens = (rule(level) for level in range(1, steps + 1))
    return Rules(armed, tuple("true" if each == armed else each for each in whens))


def _number(value: float) -> str:
    return repr(value).removesuffix(".0")


def learnt_scheme(inputs: SchemeRiskInputs, scheme: int, rules: Rules) -> Scheme:
    armed, *whens = (parse_condition(each, inputs.labels) for each in (rules.armed, *rules.whens))
    return with_logic(inputs.schemes[scheme], armed, whens)


def as_toml(inputs: SchemeRiskInputs, scheme: int, rules: Rules | None) -> str:
    """The keys `armed` and `actions`. With no `rules`, as they are at present."""
    written, whens = inputs.written[scheme], dict[int, Any]()
    if rules:
        whens = dict(zip(stepped_actions(inputs.schemes[scheme]), rules.whens, strict=True))
    whens = {at: each.when for at, each in enumerate(written.actions)} | whens
    actions = [_action(each, whens[at]) for at, each in enumerate(written.actions)]
    armed = f"armed = {_value(rules.armed if rules else written.armed)}"
    if len(actions) == 1:
        return f"{armed}\nactions = [{actions[0]}]"
    return "\n".join([armed, "actions = [", *(f"  {each}," for each in actions), "]"])


def table_header(name: str) -> str:
    return f"[schemes.{name if re.fullmatch('[A-Za-z0-9_-]+', name) else json.dumps(name)}]"


def _action(action: ActionOptions, when: str | bool) -> str:
    keys = {key: value for key, value in action if value is not None and key != "when"}
    keys |= {} if when in (True, "true") else {"when": when}
    return f"{{ {', '.join(f'{key} = {_value(value)}' for key, value in keys.items())} }}"


def _value(value: Any) -> str:
    if isinstance(value, str):
        value = {"true": True, "false": False}.get(value, " ".join(value.split()))
    return _number(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
