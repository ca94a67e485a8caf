"""How each component fails, from the study file, its table and an Open-PSA file."""

from collections.abc import Iterator

from pydantic import ValidationError

from gridrisk.inputs.components.open_psa import FaultTrees
from gridrisk.inputs.rate_columns import REPAIR_H
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table import Column, Holds, read_table
from gridrisk.kinds.scheme_reliability.event import Event, Upkeep
from gridrisk.kinds.scheme_reliability.options import FailureOptions, SchemeTables
from gridrisk.options import TableSource
from gridrisk_tasks.dependability.uncertainty import Spread
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR

_SIZES = ("probability", "rate_per_year", "rate_per_h", "mttf_h", "beta")
_COLUMNS = (
    Column("component", Holds.NAME, ("name", "event", "basic event"), required=True),
    Column("mode", Holds.NAME, ("failure mode",)),
    Column("probability", Holds.FRACTION, ("pfd", "failure probability")),
    Column("rate_per_year", Holds.AMOUNT, ("failures per year", "failures/year", "rate/year")),
    Column("rate_per_h", Holds.AMOUNT, ("rate per hour", "failures per hour")),
    Column("mttf_h", Holds.AMOUNT, ("mttf hours", "mttf hr")),
    Column("beta", Holds.FRACTION, ("beta factor",)),
    REPAIR_H,
    Column("detected_share", Holds.FRACTION, ("diagnostic coverage",)),
    Column("test_interval_h", Holds.AMOUNT, ("test interval hours", "proof test interval h")),
    Column("first_test_h", Holds.AMOUNT),
    Column("error_factor", Holds.AMOUNT, ("ef",)),
    Column("uncertainty_group", Holds.NAME),
)


def read_events(options: SchemeTables, trees: FaultTrees, reading: Reading) -> list[Event]:
    """An event with a problem is still there, so that its name is not also reported unknown."""
    findings, events = reading.findings, dict[str, Event]()
    rows = _rows(options.component_table, reading) if options.component_table else []
    for component, mode, place, given in (*rows, *_written(options, reading)):
        event = Event(component=component, mode=mode, place=place)
        if given and (problem := _problem(given)):
            findings.problem(place, f"{event.name} {problem}")
        elif given:
            event = _event(component, mode, place, given)
        if (first := events.setdefault(event.name, event)) is not event:
            findings.problem(place, f"{event.name} already has failure data ({first.place}).")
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


Given = tuple[str, str, str, FailureOptions | None]
"""Component, mode, place, and data unless they were refused."""


def _written(options: SchemeTables, reading: Reading) -> Iterator[Given]:
    for name, component in options.components.items():
        place = reading.study.place(key := f"components.{name}")
        shared = component.model_dump(exclude={"modes", *_SIZES}, exclude_none=True)
        if not component.modes:
            yield name, "", place, component
        elif sizes := [size for size in _SIZES if getattr(component, size) is not None]:
            reading.findings.problem(place, f"{name} has modes. Move its {sizes[0]} to them.")
        for mode, own in component.modes.items():
            given = FailureOptions(**shared | own.model_dump(exclude_none=True))
            yield name, mode, reading.study.place(f"{key}.modes.{mode}"), given


def _rows(source: TableSource, reading: Reading) -> Iterator[Given]:
    for row in read_table(source, _COLUMNS, reading):
        values, given = dict(row.values), None
        component, mode = values.pop("component", None), values.pop("mode", "")
        try:
            given = None if row.refused else FailureOptions(**values)
        except ValidationError as failure:
            for error in failure.errors():
                must = error["msg"].replace("Input should", "must")
                told = f"{error['loc'][0]} is {error['input']:g}, but {must}, or be left empty."
                reading.findings.problem(row.place, told)
        if component:
            yield component, mode, row.place, given


def _problem(given: FailureOptions) -> str | None:
    sizes = [size for size in _SIZES if getattr(given, size) is not None]
    if len(sizes) != 1:
        found = " and ".join(sizes) or "no failure data"
        return f"has {found}. Give exactly one of {', '.join(_SIZES)}."
    upkeep = [key for key in Upkeep.__dataclass_fields__ if getattr(given, key) is not None]
    if sizes == ["probability"] and upkeep:
        return f"has a fixed probability, on which {upkeep[0]} has no effect. Give it a rate."
    if given.first_test_h and given.first_test_h > (given.test_interval_h or 0):
        return "needs a test_interval_h that is no shorter than its first_test_h."
    if given.detected_share and not given.repair_h:
        return "has a detected_share, but no repair_h for what is detected."
    if given.uncertainty_group and not given.error_factor:
        return "has an uncertainty_group, but no error_factor."
    if given.beta is not None and given.error_factor:
        return "is as uncertain as its members. Give them the error_factor."
    return None


def _event(component: str, mode: str, place: str, given: FailureOptions) -> Event:
    rate_per_h = given.rate_per_h
    if given.rate_per_year is not None:
        rate_per_h = given.rate_per_year / HOURS_PER_YEAR
    elif given.mttf_h:
        rate_per_h = 1 / given.mttf_h
    interval_h, detected = given.test_interval_h or 0.0, given.detected_share
    return Event(
        component=component,
        mode=mode,
        place=place,
        value=rate_per_h or given.probability or 0.0,
        has_rate=rate_per_h is not None,
        upkeep=Upkeep(
            repair_h=given.repair_h or 0.0,
            detected_share=float(not interval_h) if detected is None else detected,
            test_interval_h=interval_h,
            first_test_h=given.first_test_h or interval_h,
        ),
        beta=given.beta,
        spread=Spread.of_error_factor(given.error_factor) if given.error_factor else None,
        group=given.uncertainty_group,
    )
