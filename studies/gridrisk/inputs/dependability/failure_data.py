"""How each component fails, from the study file, its table and an Open-PSA file."""

from dataclasses import replace

from gridrisk.inputs.components.open_psa import FaultTrees
from gridrisk.inputs.dependability.component_rows import SIZES, read_components
from gridrisk.inputs.dependability.event import Event, Upkeep
from gridrisk.inputs.dependability.options import FailureOptions, SchemeTables
from gridrisk.inputs.reading import Reading
from gridrisk_tasks.dependability.uncertainty import Spread
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR


def read_events(options: SchemeTables, trees: FaultTrees, reading: Reading) -> list[Event]:
    """An event with a problem is still there, so that its name is not also reported unknown."""
    findings, events = reading.findings, dict[str, Event]()
    for component, modes in read_components(options, reading).items():
        for mode, given in modes.items():
            event = Event(component=component, mode=mode, place=given.place)
            own = None if given.is_refused else FailureOptions(**given.values)
            if own and (problem := _problem(own)):
                findings.problem(given.place, f"{event.name} {problem}")
            elif own:
                event = _with_data(event, own, options.own.test_interval_scale)
            if (first := events.setdefault(event.name, event)) is not event:
                findings.problem(given.place, f"{event.name} is already defined ({first.place}).")
    for event in events.values():
        if event.mode and (whole := events.get(event.component)):
            findings.problem(
                whole.place, f"{whole.name} has modes ({event.place}), so this needs a mode too."
            )
    given_here = {*events, *(event.component for event in events.values())}
    for name, each in trees.events.items():
        place = trees.places[name]
        if name in given_here:
            findings.notice(f"The study's data for {name} stand in for those of {place}.")
        elif each is None:
            findings.problem(
                place, f"{name} has no probability. Give it one, here or in the study."
            )
            events[name] = Event(component=name, place=place)
        else:
            events[name] = Event(
                component=name,
                place=place,
                value=each.value,
                exposure_h=each.exposure_h,
                spread=each.spread,
                group=each.draw,
            )
    for name, beta in trees.betas.items():
        events.setdefault(name, Event(component=name, place=trees.places[name], beta=beta))
    return list(events.values())


def _upkeep_given(given: FailureOptions) -> list[str]:
    return [key for key in Upkeep.__dataclass_fields__ if getattr(given, key) is not None]


def _problem(given: FailureOptions) -> str | None:
    sizes = [size for size in SIZES if getattr(given, size) is not None]
    if len(sizes) != 1:
        found = " and ".join(sizes) or "no failure data"
        return f"has {found}. Give exactly one of {', '.join(SIZES)}."
    if sizes == ["probability"] and (upkeep := _upkeep_given(given)):
        return f"has a fixed probability, on which {upkeep[0]} has no effect. Give it a rate."
    if given.first_test_h and given.first_test_h > (given.test_interval_h or 0):
        return "needs a test_interval_h that is no shorter than its first_test_h."
    if given.detected_share and not given.repair_h and given.beta is None:
        return "has a detected_share, but no repair_h for what is detected."
    if given.uncertainty_group and not given.error_factor:
        return "has an uncertainty_group, but no error_factor."
    if given.beta is not None and given.error_factor:
        return "is as uncertain as its members. Give them the error_factor."
    return None


def _with_data(event: Event, given: FailureOptions, test_scale: float) -> Event:
    rate_per_h = given.rate_per_h
    if given.rate_per_year is not None:
        rate_per_h = given.rate_per_year / HOURS_PER_YEAR
    elif given.mttf_h:
        rate_per_h = 1 / given.mttf_h
    interval_h, detected = given.test_interval_h or 0.0, given.detected_share
    return replace(
        event,
        value=rate_per_h or given.probability or 0.0,
        has_rate=rate_per_h is not None,
        upkeep=Upkeep(
            repair_h=given.repair_h or 0.0,
            detected_share=float(not interval_h) if detected is None else detected,
            test_interval_h=interval_h * test_scale,
            first_test_h=(given.first_test_h or interval_h) * test_scale,
        ),
        upkeep_given=frozenset(_upkeep_given(given)),
        beta=given.beta,
        spread=Spread.of_error_factor(given.error_factor) if given.error_factor else None,
        group=given.uncertainty_group,
    )
