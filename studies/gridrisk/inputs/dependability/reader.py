"""Reading and checking everything that a scheme-reliability study names."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gridrisk.errors import InputError, listed, suggest
from gridrisk.inputs.dependability.hazards import Matrix, load_matrix
from gridrisk.inputs.dependability.markov_model import MarkovModel
from gridrisk.inputs.dependability.markov_models import load_models
from gridrisk.inputs.dependability.options import KEY, SchemeTables
from gridrisk.inputs.dependability.parts import Parts, Top, load_parts, load_tops
from gridrisk.inputs.dependability.rejection import Rejection, load_rejection
from gridrisk.inputs.dependability.risk_options import MatrixOptions
from gridrisk.inputs.reading import Reading
from gridrisk.options import Options
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.dependability.schedules import curve_times

_PROBABILITY, _UNBIDDEN = "failure_probability", "unbidden_per_year"


@dataclass(frozen=True, eq=False, kw_only=True)
class SchemeInputs:
    options: SchemeTables
    parts: Parts
    tops: list[Top]
    models: list[MarkovModel]
    times_h: Floats
    rejection: Rejection | None
    matrix: Matrix | None

    @property
    def mission_h(self) -> float | None:
        return self.options.own.mission_h

    @property
    def used(self) -> list[int]:
        """The events that some top or Markov model depends on."""
        of_tops = {event for top in self.tops for event in top.structure.events.tolist()}
        return sorted(of_tops.union(*(model.effects for model in self.models)))

    @property
    def uncertain_tops(self) -> list[str]:
        events = self.parts.events
        return [t.name for t in self.tops if any(events[at].spread for at in t.structure.events)]

    @property
    def is_uncertain(self) -> bool:
        return bool(self.uncertain_tops)

    @property
    def without_level(self) -> list[str]:
        """The models of unbidden trips, and those whose long run is only where they end."""
        uses = [(key.rpartition(".")[2], name) for key, name in _references(self.options)]
        names = [n for key, n in uses if key == _UNBIDDEN and (_PROBABILITY, n) not in uses]
        return names + [m.name for m in self.models if self.mission_h is None and m.dead_ends]


def load(
    options: SchemeTables, reading: Reading, further: Sequence[tuple[str, str]] = ()
) -> SchemeInputs:
    """`further` are the keys of another kind of study that name a model, each with that name."""
    findings, references = reading.findings, [*_references(options), *further]
    try:
        parts = load_parts(options, reading)
    except InputError as error:
        findings.problems.extend(error.problems)
        findings.stop_at_problems()
    tops = load_tops(options, parts, [name for _, name in references], reading)
    models, rejection, matrix = load_models(options, parts, reading), None, None
    with findings.collecting():
        if options.generation_rejection:
            rejection = load_rejection(options.generation_rejection, reading)
    with findings.collecting():
        if options.hazards:
            matrix = load_matrix(options.risk_matrix, options.hazards, reading)
        elif options.risk_matrix != MatrixOptions():
            findings.notice("There are no [hazards], so [risk_matrix] has no effect.")
    findings.stop_at_problems()
    if not (tops or models or rejection or matrix or options.equipment or further):
        raise InputError(
            f"{reading.study.name}: there is nothing to assess. Add [logic], [markov], [hazards], "
            f"[generation_rejection], [equipment] or {KEY}.open_psa."
        )
    timings = [t for top in tops for t in top.events.timings]
    timings += [t for model in models for t in model.chain.timings]
    inputs = SchemeInputs(
        options=options,
        parts=parts,
        tops=tops,
        models=models,
        times_h=np.unique(options.own.times_h or curve_times(timings, options.own.mission_h)),
        rejection=rejection,
        matrix=matrix,
    )
    _check_references(inputs, references, reading)
    _check_events(inputs, reading)
    return inputs


def _references(options: SchemeTables) -> Iterator[tuple[str, str]]:
    """Each key that takes its figure from a model, and the name that it gives."""
    tables: dict[str, Options | None] = {"generation_rejection": options.generation_rejection}
    tables |= {f"hazards.{name}": own for name, own in options.hazards.items()}
    tables |= {f"equipment.{name}": own for name, own in options.equipment.items()}
    for key, table in tables.items():
        for field in (_PROBABILITY, _UNBIDDEN, "per_year"):
            if isinstance(name := getattr(table, field, None), str):
                yield f"{key}.{field}", name


def _check_references(
    inputs: SchemeInputs, references: list[tuple[str, str]], reading: Reading
) -> None:
    has_frequency = {
        top.name: top.structure.is_monotone and any(top.events.has_rate) for top in inputs.tops
    }
    for model in inputs.models:
        has_frequency |= dict.fromkeys(
            [model.name, *(f"{model.name}.{c}" for c in model.classes)], True
        )
    for key, name in references:
        if name not in has_frequency:
            known = [*has_frequency, *inputs.parts.places]
            advice = suggest(name, known) if known else "Give a number, without quotes."
            reading.refuse_option(key, f"is {name}, but there is no such model. {advice}")
        elif not (key.endswith("probability") or has_frequency[name]):
            told = f"is {name}, which has no frequency, since it has no rates or is not monotone."
            reading.refuse_option(key, told)


def _check_events(inputs: SchemeInputs, reading: Reading) -> None:
    findings, events, used = reading.findings, inputs.parts.events, inputs.used
    for event in (events[at] for at in used if inputs.mission_h is None):
        own = event.upkeep
        is_mended = own.test_interval_h or (own.repair_h and own.detected_share == 1)
        if event.has_rate and event.value and not is_mended:
            findings.problem(
                event.place,
                f"some failures of {event.name} are never mended, so in the long run it is always "
                f"down. Give it a repair_h or a test_interval_h, or give {KEY}.mission_h.",
            )
    logic = inputs.parts.logic
    known = {*used, *logic.events_below(logic.outputs.values())}
    if unused := [event.name for at, event in enumerate(events) if at not in known]:
        findings.warning(f"Nothing depends on {listed(unused)}.")
    if uncertain := [m.name for m in inputs.models if any(events[at].spread for at in m.effects)]:
        findings.notice(f"Markov models use the mean of each uncertain rate: {listed(uncertain)}.")
    if inputs.options.own.precision and not inputs.is_uncertain:
        findings.notice("No structure has an uncertain rate, so precision has no effect.")
    for top in (top for top in inputs.tops if not top.structure.is_monotone):
        findings.notice(
            f"A failure can mend {top.name}. Its probability is exact, its cut sets take all else "
            "to be working, and it has no frequency or mean times."
        )
