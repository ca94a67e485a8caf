"""The values of PSERC's report of 2010, chapter 4, and of the Aralia fault trees."""

import numpy as np
import pytest

from tests.support.schemes import ARALIA, FEW_TIMES, OWN, run_example, run_text

OR_GATE = {"working": 0.99501131, "detected": 1.3630292e-5, "undetected": 4.9750566e-3}
AND_GATES = {
    "working": 0.98546378,
    "one_detected": 4.0496847e-5,
    "one_undetected": 1.4351414e-2,
    "two_detected": 3.9429893e-7,
    "two_undetected": 1.4391911e-4,
}
TABLE_10 = [
    [0.980547605350883, 4.0294820980e-5, 0.014279819495401, 3.92331899e-7, 1.43201143164e-4],
    [1.343215897755340e-5, 5.519838491e-10, 1.956139656925e-7, 5.3744096e-12, 1.9616594954e-9],
    [0.004902738026755, 2.0146e-7, 7.1394e-5, 1.9615e-9, 7.1595e-7],
]


@pytest.fixture(scope="module")
def logic():
    return run_example("rejection-logic", FEW_TIMES)


def states_of(result, model):
    return result.state_probability.values[result.state_model.values == model]


def test_the_or_gate_and_the_and_gates(logic):
    for model, values in (("or_gate", OR_GATE), ("and_gates", AND_GATES)):
        found = logic.state_probability.sel(state=[f"{model}.{state}" for state in values])
        assert found.values == pytest.approx(list(values.values()), rel=4e-8, abs=0)


def test_their_product_is_table_10(logic):
    found = states_of(logic, "logic").reshape(3, 5)
    assert found[0, 0] == pytest.approx(0.980547605350883, rel=1e-14)
    assert found[:2] == pytest.approx(np.array(TABLE_10[:2]), rel=1e-8, abs=0)
    assert found[2, 0] == pytest.approx(TABLE_10[2][0], rel=1e-12)
    # The last four have five digits, and imply 4.9747e-3 for the OR gate's 4.9750566e-3.
    assert found[2, 1:] == pytest.approx(TABLE_10[2][1:], rel=1e-4, abs=0)


def test_its_classes_are_sums_of_table_10(logic):
    table, found = np.array(TABLE_10), logic.class_probability.to_series()
    names = ["all_working", "fail_safe", "fail_safe_undetected"]
    assert found[[f"logic.{name}" for name in names]].values == pytest.approx(table[0, :3])
    undetected, detected = table[2].sum() + table[:2, 4].sum(), table[0, 3] + table[1, :4].sum()
    assert found["logic.fail_undetected"] == pytest.approx(undetected, abs=1e-8)
    assert found["logic.fail_detected"] == pytest.approx(detected, rel=1e-8)


def test_the_digital_scheme_by_reduction_by_its_diagram_and_by_its_full_chain():
    settings = {"markov.full_chain.merge": False, f"{OWN}.most_samples": 100, **FEW_TIMES}
    result = run_example("digital-scheme", settings)
    assert len(states_of(result, "full_chain")) == 4096

    def in_series(*parts):
        """Each part is its failure rate and its repair rate: equations 4.22 to 4.31."""
        rate, up = sum(part[0] for part in parts), np.prod([m / (f + m) for f, m in parts])
        return rate, rate * up / (1 - up)

    def in_parallel(*parts):
        """Equations 4.32 to 4.41, which are the same with failure and repair exchanged."""
        return in_series(*(part[::-1] for part in parts))[::-1]

    def part(per_year, repair_h):
        return per_year / 8760, 1 / repair_h

    one_set = in_series(*map(part, (0.02, 0.003, 0.02, 0.003, 0.01), (24, 72, 12, 72, 24)))
    fails, mends = in_series(in_parallel(*[part(0.05, 48)] * 2), in_parallel(one_set, one_set))
    reduced = {
        "failure_probability": fails / (fails + mends),
        "failure_frequency": 8760 * fails * mends / (fails + mends),
        "mean_up_h": 1 / fails,
        "mean_down_h": 1 / mends,
        "states": 4096,
        "working_states": 189,
    }
    both = result.sel(model=["scheme", "full_chain"])
    for name, value in reduced.items():
        assert both[name].values == pytest.approx([value] * 2, rel=1e-8, abs=0)
    first_h = both.mean_first_failure_h.values
    assert first_h[0] == pytest.approx(first_h[1], rel=1e-12)
    fails, mends = part(0.05, 48)
    pair_h = (3 * fails + mends) / (2 * fails**2)
    assert result.mean_first_failure_h.sel(model="measurement") == pytest.approx(pair_h, rel=1e-12)


@pytest.mark.parametrize("name", ARALIA)
def test_aralia(reference_data, name):
    file = reference_data / "fault-trees" / f"{name}.xml"
    result = run_text("", {f"{OWN}.open_psa": str(file), **FEW_TIMES})
    probability, cut_sets = ARALIA[name]
    assert float(f"{result.failure_probability.item():.6e}") == probability
    assert result.cut_sets.item() == cut_sets
