from itertools import product

import numpy as np
import pytest

from gridrisk_tasks.scheme_risk.branching import endings
from gridrisk_tasks.scheme_risk.trials import UNBIDDEN, WORKS, Situation
from gridrisk_tasks.schemes.definition import Mode
from tests.support.cases import branch, bus, unit
from tests.support.scheme_risk import export_case, inputs_of, run_risk, write_risk

EVENTS = '[scheme-risk]\ncontingencies = "events.csv"\n'


def scheme(name, trigger, unit, **keys):
    lines = "".join(f"{key} = {value}\n" for key, value in keys.items())
    return f'[schemes.{name}]\ntrigger = "{trigger}"\nactions = [{{ trip = "{unit}" }}]\n{lines}'


def plants(folder, text):
    """Four plants of 40 MW. Once a circuit is lost, one of them is too many."""
    case = export_case() | {"gen": [unit(1, 900, 340), *[unit(2, 40, 40)] * 4]}
    return write_risk(folder, text, case)


def test_the_endings_are_those_of_every_combination_of_modes(tmp_path):
    faults = {"failure_probability": 0.3, "late_probability": 0.2, "late_by_s": 5}
    text = (
        scheme("a", "out(1-2:1)", "2:1", **faults)
        + scheme("b", "flow(2-1) > 130", "2:2", delay_s=2, **faults)
        + scheme("c", "flow(2-1) > 130", "2:3", delay_s=10, **faults)
        + scheme("d", "false", "2:4", delay_s=1, unbidden_probability=0.25)
    )
    setting = inputs_of(plants(tmp_path, text + EVENTS)).setting("")
    answers = [{WORKS: 0.5, Mode.FAILS: 0.3, Mode.LATE: 0.2}] * 3 + [{WORKS: 0.75, UNBIDDEN: 0.25}]
    (trial,) = Situation(setting, np.zeros(0), 0).events()
    exact = sum(
        np.prod([own[mode] for own, mode in zip(answers, modes, strict=True)])
        * trial.run(modes).tripped_mw
        for modes in product(*answers)
    )
    found = []
    for trial.number in range(400):
        own = list(endings(trial))
        assert sum(each.probability for each in own) == pytest.approx(1)
        found.append(sum(each.probability * each.run.tripped_mw for each in own))
    assert np.mean(found) == pytest.approx(exact, abs=3 * np.std(found) / 20)
    assert np.std(found) / 20 < 0.005 * exact


def test_a_late_scheme_sets_off_its_backup_which_does_not_make_it_needless(tmp_path):
    text = scheme("a", "out(1-2:1)", "2:1", late_probability=0.1, late_by_s=5)
    text += scheme("b", "flow(2-1) > 130", "2:2", delay_s=2)
    result = run_risk(plants(tmp_path, text + EVENTS), schemes__b__trigger="loading(1-2:2) > 100")
    assert result.interaction.values.tolist() == ["a acts late, then b"]
    assert result.interaction_frequency.item() == pytest.approx(2 * 0.1)
    assert result.interaction_probability.item() == pytest.approx(1)
    assert result.interaction_added_cost.item() == pytest.approx(2 * 0.1 * 40 * 100)
    assert result.scheme_outcome_frequency.values[:, :2] == pytest.approx(
        np.array([[1.8, 0.2], [0, 0.2]])
    )


def test_one_scheme_s_action_calls_another(tmp_path):
    text = scheme("a", "out(1-2:1)", "2:1") + scheme("b", "output(1) > 370", "2:2")
    result = run_risk(plants(tmp_path, text + EVENTS))
    assert result.interaction.values.tolist() == ["a works, then b"]
    assert result.pair_sensitivity.values == pytest.approx(np.array([[0, 40 / 370], [0, 0]]))
    assert len(set(result.scheme_group.values)) == 1


@pytest.mark.parametrize(("governor_range", "found"), [(0.05, ["a together with b"]), (1, [])])
def test_two_schemes_clash_only_if_together_they_do_harm(tmp_path, governor_range, found):
    text = scheme("a", "out(1-2:1)", "2:1") + scheme("b", "out(1-2:1)", "2:2")
    result = run_risk(plants(tmp_path, text + EVENTS), governor_range=governor_range)
    assert (result.interaction.values.tolist() if "interaction" in result else []) == found
    assert float(result.eue) == pytest.approx(2 * (80 - 45) * len(found))


def test_a_scheme_that_opens_an_unrated_branch_is_seen_to_be_called(tmp_path):
    case = export_case()
    case["bus"].append(bus(3, 1, 50))
    case["branch"] += [branch(1, 3), branch(1, 3)]
    text = scheme("a", "out(1-2:1)", "2:1")
    text += '[schemes.b]\ntrigger = "out(2:1)"\nactions = { open = "1-3:1" }\n'
    result = run_risk(write_risk(tmp_path, text + EVENTS, case))
    assert result.interaction.values.tolist() == ["a works, then b"]
    assert result.interaction_frequency.item() == pytest.approx(2)


def test_an_unbidden_action_is_an_event_that_can_set_another_scheme_off(tmp_path):
    text = scheme("a", "false", "2:1", unbidden_per_year=3)
    text += scheme("b", "false", "2:2", delay_s=1, unbidden_probability=0.25)
    setting = inputs_of(plants(tmp_path, text + EVENTS)).setting("")
    _, trial = Situation(setting, np.zeros(0), 0).trials()
    found = {each.run.tripped_mw: each.probability for each in endings(trial)}
    assert found == {40: 0.75, 80: 0.25}
