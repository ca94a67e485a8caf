"""What a protection study makes of its inputs, and what it says of bad ones."""

import pytest

from gridrisk import InputError
from gridrisk_tasks.protection.distributions import Distribution
from gridrisk_tasks.protection.processes import PowerLaw, Renewal
from tests.support.protection import ONE_RELAY, load

FROM_TABLE = 'component_table = "parts.csv"\nlogic.works.opening = "relay and 11"\n'
PARTS = """Device;Failure mode;Failures per year;MTTR h;process;shape
relay;Fails to open;0,02;4;;
relay;FO;0,01;4;Power law;1,5
11;knocked-down;0,03;8;;
"""
RELAY, CARE = "components.relay.modes.fails_to_open", "protection.maintenance.m"


def failures(study):
    scheme = study.points[0].inputs.scheme
    return {scheme.label(each): (each.process, each.repair_h.mean) for each in scheme.failures}


def test_a_table_is_read_as_people_write_it():
    assert failures(load(FROM_TABLE, parts=PARTS)) == {
        "relay.fails_to_open": (PowerLaw(0.02), 4),
        "relay.false_opening": (PowerLaw(0.01, 1.5), 4),
        "11.knocked_down": (PowerLaw(0.03), 8),
    }


@pytest.mark.parametrize("keys", [{"mttf_h": 4380}, {"rate_per_h": 2 / 8760}])
def test_a_rate_may_be_by_the_hour(keys):
    ((process, _),) = failures(load(ONE_RELAY, {RELAY: keys | {"repair_h": 1}})).values()
    assert process.rate_per_year == pytest.approx(2)


def test_the_study_file_is_laid_over_the_table():
    overrides = {
        "components.relay": {"repair_h": 6},
        "components.relay.modes.false_opening": {"process": "fixed", "mean_years": 9},
        "components.11": {"process": "power_law", "shape": 2, "age_years": 10},
    }
    assert failures(load(FROM_TABLE, overrides, parts=PARTS)) == {
        "relay.fails_to_open": (PowerLaw(0.02), 6),
        "relay.false_opening": (Renewal(Distribution("fixed", 9)), 6),
        "11.knocked_down": (PowerLaw(0.03, 2, 10), 8),
    }


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("FO;", "fails to open;", "row 3: relay has fails_to_open already (parts.csv, row 2)"),
        ("FO;", "false openning;", "row 3: mode is false openning, which is not known. Did you"),
        ("1,5", "500", "row 3: shape is 500, but must be less than or equal to 50"),
        ("Power law", "", "row 3: relay.false_opening has rate_per_year, shape, but a poisson"),
        ("0,03;8", "0,03;", "row 4: 11.knocked_down has no repair_h"),
        ("0,03", "", "row 4: 11.knocked_down has no rate"),
        ("11;", "12;", "opening uses 11, but there is no such component"),
    ],
)
def test_a_bad_row_is_named(old, new, told):
    with pytest.raises(InputError) as error:
        load(FROM_TABLE, parts=PARTS.replace(old, new))
    assert told in str(error.value)


@pytest.mark.parametrize(
    ("overrides", "told"),
    [
        ({"logic.works": {"trip": "relay"}}, "logic.works.opening is missing"),
        ({"logic.works": {"opening": "x", "x": "relay and opening"}}, "depends on itself"),
        ({"logic.works.opening": "not relay"}, "opening uses not or xor"),
        ({"components": {}}, "components is missing"),
        ({"components.relay.modes.fail_to_open": {}}, "Did you mean fails_to_open?"),
        ({"components.relay.rate_per_year": 1}, "rate_per_year stands beside modes"),
        ({"components.x.beta": 0.1}, "beta needs components that share a failure mode"),
        ({f"{RELAY}.rate_per_year": 1e7}, "comes about 2e+07 times in a run"),
        ({f"{RELAY}.repair_distribution": "gamma"}, "needs a repair_spread"),
        ({f"{RELAY}.repair_spread": 0.2}, "a duration that is fixed does not take"),
        (
            {RELAY: {"process": "normal", "mean_years": 1, "deviation_years": 1, "repair_h": 1}},
            "a normal distribution takes from 0.0001 to 0.333",
        ),
        (
            {RELAY: {"process": "fixed", "mean_years": 1, "age_years": 1, "repair_h": 1}},
            "fewer than 1 in 1,000 of its lives reach",
        ),
        ({"protection.periods_per_year": 0.7}, "is 1.4, but must be a whole number of periods"),
        ({"protection.faults.line.opening": "opning"}, "Did you mean opening?"),
        ({"protection.faults.line.fails": "relay"}, "relay.knocked_down, which has no failure"),
        ({CARE: {"duration_h": 1}}, "needs just one of per_year"),
        ({CARE: {"duration_h": 1, "per_year": 1, "at_years": 1}}, "needs just one of per_year"),
        ({CARE: {"per_year": 1}}, "has no duration_h"),
        ({CARE: {"per_year": 1, "duration_h": 1, "in_service": True}}, "takes no duration"),
        ({"protection.self_checks.s.effectiveness": 80}, "is 80, but must lie between 0 and 1"),
        ({"protection.self_checks.s.components": "rely"}, "Did you mean relay?"),
        ({"protection.target": {}}, "give reliability, dependability"),
    ],
)
def test_a_bad_option_is_named(overrides, told):
    with pytest.raises(InputError) as error:
        load(ONE_RELAY, overrides)
    assert told in str(error.value)


@pytest.mark.parametrize(
    ("overrides", "told"),
    [
        ({"logic.works.closeing": "relay"}, "the structure closeing. Did you mean closing?"),
        ({"components.spare": {"rate_per_year": 1, "repair_h": 1}}, "on spare.knocked_down"),
        ({CARE: {"interval_years": 6, "duration_h": 1}}, "too rare to fall within the study"),
        ({CARE: {"at_years": [1, 2030], "duration_h": 1}}, "has 2030, but the study ends after 2"),
        ({"protection.faults": {}}, "The zone has no faults"),
    ],
)
def test_what_is_likely_wrong_is_a_warning(overrides, told):
    assert not load(ONE_RELAY).warnings
    assert told in " ".join(load(ONE_RELAY, overrides).warnings)
