"""Everything that a protection study's stage needs, read and checked."""

import math
from dataclasses import dataclass

from gridrisk.errors import InputError, counted, listed, suggest
from gridrisk.inputs.components import load_logic
from gridrisk.inputs.reading import Reading
from gridrisk.kinds.protection.care import read_maintenance, read_self_checks
from gridrisk.kinds.protection.components import build_failures, read_components, with_beta_factors
from gridrisk.kinds.protection.faults import read_faults
from gridrisk.kinds.protection.options import ProtectionOptions, ProtectionStudy
from gridrisk_tasks.protection.distributions import WIDEST_SPREAD
from gridrisk_tasks.protection.processes import rough_count
from gridrisk_tasks.protection.scheme import FALSE_OPENING, STRUCTURES, Scheme
from gridrisk_tasks.protection.structures import effects, structure_names
from gridrisk_tasks.protection.tables import TooLargeError, build_zone

MOST_PERIODS, MOST_COMPONENTS = 1200, 2000


@dataclass(frozen=True, eq=False, kw_only=True)
class ProtectionInputs:
    options: ProtectionOptions
    scheme: Scheme

    @property
    def events_in_a_run(self) -> float:
        """Roughly."""
        scheme = self.scheme
        processes = [each.process for each in scheme.failures]
        processes += [each.process for each in scheme.faults]
        processes += [each.process for each in scheme.maintenance]
        planned = sum(len(each.at_years) for each in scheme.maintenance)
        return planned + sum(rough_count(process, scheme.years) for process in processes)


def load(study: ProtectionStudy, reading: Reading) -> ProtectionInputs:
    options, findings = study.protection, reading.findings
    periods = _periods(options, reading)
    if options.duration_spread and options.duration_distribution not in WIDEST_SPREAD:
        findings.warning(
            f"protection.duration_spread serves only where a duration has a distribution that "
            f"takes one. The others are {options.duration_distribution}."
        )
    earlier = len(findings.problems)
    components = read_components(study, reading)
    if not components and len(findings.problems) == earlier:
        reading.refuse_option("components", "is missing. Add some, or name a component_table.")
    if len(components) > MOST_COMPONENTS:
        reading.refuse_option("components", f"are more than {MOST_COMPONENTS:,}, the limit.")
    if not 0 < len(components) <= MOST_COMPONENTS:
        findings.stop_at_problems()
    failures = build_failures(components, study, reading)
    logic = load_logic(study.logic, list(components), reading)
    findings.stop_at_problems()
    assert logic is not None
    if "opening" not in logic.outputs:
        reading.refuse_option(
            "logic.works.opening", 'is missing. Say what clears a fault: opening = "relay and cb".'
        )
    failures = with_beta_factors(failures, logic, study, reading)
    scheme = Scheme(
        logic=logic,
        failures=tuple(failures),
        faults=tuple(read_faults(options, logic, failures, reading)),
        maintenance=tuple(read_maintenance(options, logic, failures, reading)),
        self_checks=tuple(read_self_checks(options, logic, failures, reading)),
        years=options.years,
        periods=periods,
        masked_failures_are_exposed=options.calls_expose == "all",
        isolate_for_repair=options.isolate_for_repair,
        overlap_repairs=options.overlap_repairs,
    )
    used = [name for name in structure_names(scheme) if name in logic.outputs]
    for name in dict.fromkeys(used):
        if not logic.is_coherent(logic.outputs[name]):
            findings.problem(
                reading.study.place("logic"),
                f"{name} uses not or xor, by which a failure could mend it. Write it without.",
            )
    findings.stop_at_problems()
    try:
        build_zone(scheme)
    except TooLargeError as error:
        raise InputError(f"{reading.study.name}: the scheme has {error}. Split it.") from None
    _note_what_is_idle(scheme, used, reading)
    _note_prices(options, reading)
    return ProtectionInputs(options=options, scheme=scheme)


def _periods(options: ProtectionOptions, reading: Reading) -> int:
    count = options.years * options.periods_per_year
    if count > MOST_PERIODS or not math.isclose(count, round(count), rel_tol=1e-3):
        reading.refuse_option(
            "protection.years",
            f"times periods_per_year is {count:g}, but must be a whole number of periods, up to "
            f"{MOST_PERIODS:,}.",
        )
    return round(min(count, MOST_PERIODS))


def _note_what_is_idle(scheme: Scheme, used: list[str], reading: Reading) -> None:
    logic, findings, part = scheme.logic, reading.findings, effects(scheme)[0].bears
    needed = set(logic.below(logic.outputs[name] for name in used))
    for name, node in logic.outputs.items():
        if node not in needed:
            findings.warning(f"Nothing calls on the structure {name}. {suggest(name, STRUCTURES)}")
    if idle := [scheme.label(f) for at, f in enumerate(scheme.failures) if not part[:, at].any()]:
        findings.warning(f"No call depends on {listed(idle)}. Check the logic.")
    if "closing" not in logic.outputs:
        findings.notice("The logic has no closing, so every call to close counts as a success.")
    if "manual_opening" not in logic.outputs and any(m.outage_h for m in scheme.maintenance):
        findings.notice(
            "The logic has no manual_opening, so opening for maintenance needs, and tests, all of "
            "opening."
        )
    if not scheme.faults:
        findings.warning("The zone has no faults. Add them under [protection.faults.NAME].")
    if "false_opening" in logic.outputs and not part[FALSE_OPENING].any():
        findings.warning("The logic has false_opening, but no component has that mode.")


def is_priced(options: ProtectionOptions) -> bool:
    return (
        any(options.costs.model_dump().values())
        or any(each.cost for each in options.maintenance.values())
        or any(each.cost_per_year for each in options.self_checks.values())
    )


def _note_prices(options: ProtectionOptions, reading: Reading) -> None:
    free = [name for name, each in options.maintenance.items() if each.cost is None]
    if free and is_priced(options):
        reading.findings.notice(
            f"This maintenance has no cost, and counts as free: {listed(free)}."
        )


def describe(inputs: ProtectionInputs) -> list[str]:
    scheme, options = inputs.scheme, inputs.options
    most = "Up to " if options.precision else ""
    return [
        f"{counted(len(scheme.logic.events), 'component')} with "
        f"{counted(len(scheme.failures), 'failure mode')}.",
        f"{counted(len(scheme.faults), 'kind')} of fault, {len(scheme.maintenance)} of maintenance "
        f"and {len(scheme.self_checks)} of self-check.",
        f"{most}{counted(options.most_runs, 'run')} of {scheme.years:g} years in "
        f"{counted(scheme.periods, 'period')}. About {inputs.events_in_a_run:,.0f} events each.",
    ]
