"""What the learnt rules of each scheme may read before an event, in the schemes' own language."""

from collections.abc import Iterable, Iterator, Sequence

from gridrisk.errors import suggest
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.schemes import LanguageError, Names, parse_condition, parse_number
from gridrisk.kinds.scheme_risk.options import SECTION, SchemeRiskOptions
from gridrisk_tasks.network.model import Network
from gridrisk_tasks.scheme_risk.dispatch import Effect
from gridrisk_tasks.schemes.definition import Scheme, Verb
from gridrisk_tasks.schemes.expressions import OUTAGES, Expression, Sort

_MOST_LISTED = 12


def load_features(
    options: SchemeRiskOptions,
    schemes: Sequence[Scheme],
    effects: Sequence[Effect],
    labels: Names,
    reading: Reading,
) -> tuple[list[tuple[str, ...]], dict[str, Expression]]:
    """The texts of each scheme's, and all of them parsed."""
    key, names = f"{SECTION}.features", [each.name for each in schemes]
    for name in options.features:
        if name not in names:
            advice = suggest(name, names)
            reading.refuse_option(key, f"names {name}, but there is no such scheme. {advice}")
    own, parsed = [], {}
    for scheme in schemes:
        given, where = options.features.get(scheme.name), f"{key}.{scheme.name}"
        found: dict[Expression, str] = {}
        for text in given or _usual(scheme, effects, labels.grid.network):
            try:
                feature = (
                    parse_number(text, labels)
                    if not is_flag(text, labels)
                    else parse_condition(text, labels)
                )
            except LanguageError as error:
                if given:
                    reading.findings.problem(reading.study.place(where), error.explain(where, text))
                continue
            if not all(each.is_before for each in feature.quantities):
                reading.refuse_option(where, f"has {text}, but arming cannot read now(...).")
            parsed[found.setdefault(feature, " ".join(text.split()))] = feature
        own.append(tuple(found.values()))
    return own, parsed


def is_flag(text: str, labels: Names) -> bool:
    """Whether it is a condition, and no number."""
    try:
        parse_condition(text, labels)
    except LanguageError:
        return False
    return True


def _usual(scheme: Scheme, effects: Sequence[Effect], network: Network) -> Iterator[str]:
    """What it reads or acts on, the flows whose loss calls it, and what the variables set."""
    for quantity in scheme.quantities:
        if quantity.sort not in OUTAGES:
            yield quantity.text
        elif quantity.sort == Sort.BRANCH_OUT:
            yield from _total("flow", network.branch_labels[list(quantity.places)])
        else:
            yield from _total("output", network.unit_labels[list(quantity.places)])
    yield from _total("output", network.unit_labels[list(scheme.targets(Verb.TRIP, Verb.RUN_BACK))])
    yield from _total("load", network.buses.number[list(scheme.targets(Verb.SHED))])
    elements = [*network.outage_labels, *network.unit_labels]
    for effect in effects:
        if effect.sets == "outage":
            yield f"out({elements[effect.places[0]]})"
        elif effect.sets == "load":
            yield "load(all)"
            yield from _total("load", network.buses.number[effect.places])
        else:
            yield from _total("output", network.unit_labels[effect.places])


def _total(function: str, places: Iterable[object]) -> list[str]:
    """None, if it would be too long to read."""
    own = list(map(str, places))
    return [f"{function}({', '.join(own)})"] if 0 < len(own) <= _MOST_LISTED else []
