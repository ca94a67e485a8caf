"""All the Markov models of a study, each after those that it is a product of."""

from collections import Counter

from gridrisk.errors import listed
from gridrisk.inputs.components.formulas import AtLeast, Definition
from gridrisk.inputs.components.ordering import in_order
from gridrisk.inputs.dependability.circuits import circuit_model
from gridrisk.inputs.dependability.markov_built import product_model, structure_model
from gridrisk.inputs.dependability.markov_model import MarkovModel, finish
from gridrisk.inputs.dependability.markov_written import written_model
from gridrisk.inputs.dependability.options import KEY, SchemeTables
from gridrisk.inputs.dependability.parts import MOST_TOPS, Parts
from gridrisk.inputs.reading import Reading


def load_models(study: SchemeTables, parts: Parts, reading: Reading) -> list[MarkovModel]:
    findings, place, models = reading.findings, reading.study.place, dict[str, MarkovModel]()
    if len(study.markov) > MOST_TOPS:
        findings.problem(
            reading.study.name, f"there are over {MOST_TOPS} Markov models, the limit."
        )
        return []
    uses = {
        name: Definition(
            name, AtLeast(1, tuple((own.product or {}).values())), place(f"markov.{name}")
        )
        for name, own in study.markov.items()
    }
    for each in in_order(uses, (), "Markov model", findings) or []:
        name, options = each.name, study.markov[each.name]
        if name in parts.logic.outputs:
            findings.problem(each.place, f"{name} is also a structure. Rename one of them.")
        for other in (n for n in (*study.markov, *parts.places) if n.startswith(f"{name}.")):
            told = f"{other} would be taken for a state or class of {name}. Rename one of them."
            findings.problem(each.place, told)
        if not set((options.product or {}).values()) <= models.keys():
            continue  # The factor's own problem is reported.
        with findings.collecting():
            if options.product:
                factors = {label: models[factor] for label, factor in options.product.items()}
                _warn_of_shared(name, list(factors.values()), parts, each.place, reading)
                draft = product_model(name, factors, each.place)
            elif options.structure:
                draft = structure_model(name, options.structure, parts, each.place)
            elif options.circuit:
                draft = circuit_model(name, options.circuit, parts, reading)
            else:
                draft = written_model(name, options, study.own.test_interval_scale, reading)
            models[name] = finish(name, draft, options, study.own.mission_h, reading)
            if study.own.mission_h is None and (ends := models[name].dead_ends):
                findings.warning(
                    f"{each.place}: once in {listed(ends)}, {name} never again fails or recovers. "
                    "Its long run tells only where it ends, and has no integrity level. Give it a "
                    f"way back, or give {KEY}.mission_h."
                )
    return [models[name] for name in study.markov if name in models]


def _warn_of_shared(
    name: str, factors: list[MarkovModel], parts: Parts, place: str, reading: Reading
) -> None:
    events = [event for factor in factors for event in factor.effects]
    if twice := [parts.events[at].name for at, count in Counter(events).items() if count > 1]:
        reading.findings.warning(
            f"{place}: several factors of {name} hold {listed(twice)}. A product takes them for "
            "separate components that fail independently."
        )
