"""Markov models as users write and build them."""

import itertools

import numpy as np
import pytest

from gridrisk.errors import InputError
from tests.support.schemes import FEW_TIMES, OWN, load_text, run_text

RELAY = """
[markov.relay]
failed = ["hidden"]
[markov.relay.rates_per_year]
sound = { hidden = 0.5 }
[markov.relay.tests.proof]
interval_h = 8760
moves.hidden = { sound = 0.9, hidden = 0.1 }
"""
CIRCUIT = """
component_table = "gates.csv"
[markov.logic.circuit]
inputs = ["one", "two", "armed"]
output = "vote"
active = [["one", "armed"], ["two", "armed"]]
inactive = [["armed"]]
[markov.logic.circuit.gates]
vote = "at_least(2, x, y, z)"
either = "one or two"
x = "either and armed"
y = "either and armed"
z = "either and armed"
"""
GATES = "component,mode,rate_per_year,repair_h\n" + "".join(
    f"{gate},stuck_at_0,2,876\n{gate},stuck_at_1,1,876\n" for gate in ("either", "x", "y", "z")
)


def test_an_imperfect_proof_test_leaves_its_closed_form():
    result, survives = run_text(RELAY, {f"{OWN}.times_h": [8760, 8761]}), np.exp(-0.5)
    sound_after_test = 0.9 / (1 - 0.1 * survives)
    up = sound_after_test * (1 - survives) / 0.5
    assert result.availability.item() == pytest.approx(up)
    assert result.failure_frequency.item() == pytest.approx(0.5 * up)
    assert result.mean_first_failure_h.item() == pytest.approx(8760 / 0.5)
    in_time = [1 - survives, 0.1 * (1 - survives)]
    assert result.failure_probability_in_time[0].values == pytest.approx(in_time, abs=1e-4)


def test_a_table_of_transitions_with_a_start_and_an_absorbing_state():
    text = """
    [markov.pair]
    table = "pair.csv"
    absorbing = 0
    failed = 0
    start = { 2 = 0.75, 1 = 0.25 }
    """
    table = "From,To,Rate per hour,Mean hours\n2,1,0.002,\n2,2,-0.002,\n1,2,,10\n1,0,0.001,\n"
    result = run_text(text, FEW_TIMES, pair_csv=table)
    from_both = (3e-3 + 0.1) / 2e-6
    assert result.mean_first_failure_h.item() == pytest.approx(from_both - 0.25 * 500)
    assert result.failure_probability.item() == pytest.approx(1)


def test_a_state_that_is_typed_in_two_ways_is_refused():
    table = "from,to,rate_per_year\nUp,slow,1\nup,down,1\nslow,up,9\ndown,up,9\n"
    with pytest.raises(InputError, match=r"row 3: up looks like Up \(m.csv, row 2"):
        load_text('markov.m = { table = "m.csv", failed = "down" }', m_csv=table)


def test_a_product_of_like_models_merges_and_keeps_its_figures():
    def voted(merge):
        own = {"product": dict.fromkeys("abc", "relay"), "failed": "at_least(2, a, b, c)"}
        own |= {"classes": {"sound": "a.sound and b.sound and c.sound"}, "merge": merge}
        return run_text(RELAY, {"markov.voted": own, **FEW_TIMES})

    whole, merged = voted(False), voted(True)
    assert merged.state_members.values[2:].tolist() == [1, 3, 3, 1]
    assert (whole.sizes["state"], merged.states.values.tolist()) == (10, [2, 8])
    for name in ("failure_probability", "mean_down_h", "mean_first_failure_h", "class_probability"):
        assert merged[name].values == pytest.approx(whole[name].values, rel=1e-12)
    one, three = merged.failure_probability_in_time.values[:, 1]
    assert three == pytest.approx(3 * one**2 - 2 * one**3)


@pytest.mark.parametrize("merge", [False, True])
def test_a_circuits_classes_agree_with_trying_every_fault(merge):
    expected = dict.fromkeys(("nuisance_trip", "as_designed", "both_faults", "failure_to_trip"), 0)
    chance = {None: 1 / 1.3, 0: 0.2 / 1.3, 1: 0.1 / 1.3}
    for either, *ands in itertools.product(chance, repeat=4):
        called, quiet = (
            sum((fault if either is None else either) if s is None else s for s in ands) >= 2
            for fault in (1, 0)
        )
        name = list(expected)[2 * (not called) + (not quiet)]
        expected[name] += np.prod([chance[each] for each in (either, *ands)])
    result = run_text(CIRCUIT, {"markov.logic.merge": merge, **FEW_TIMES}, gates_csv=GATES)
    assert result.class_probability.values == pytest.approx(list(expected.values()))
    assert result.failure_probability.item() == pytest.approx(expected["failure_to_trip"])
    assert result.sizes["state"] == (30 if merge else 81)
    effects = ["logic.failure_to_trip", "logic.nuisance_trip", ""]
    assert result.event_effect.values.tolist()[:3] == effects


def test_a_circuit_can_both_miss_a_call_and_trip_without_one():
    text = """
    components.block.modes.stuck_at_1 = { rate_per_year = 1, repair_h = 8760 }
    [markov.logic.circuit]
    inputs = ["call", "block"]
    gates.out = "xor(call, block)"
    output = "out"
    """
    result = run_text(text, FEW_TIMES)
    assert result.class_probability.values == pytest.approx([0, 0.5, 0.5, 0])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("{ hidden = 0.5 }", "{ hiden = 0.5 }", "line 6: no transition leaves hiden. Did you mean"),
        ("0.5 }", "0.5, sound = -0.4 }", "line 6: the row of sound does not add up to 0"),
        ("0.5 }", "0.5 }\nsoud.hidden = 1", "nothing leads to soud. Did you mean sound"),
        ("0.5 }", "-0.5 }", "line 6: the rate from sound to hidden must not be negative"),
        (
            "sound = 0.9",
            "sound = 0.8",
            "line 9: .* where a test leaves hidden add up to 0.9, not 1",
        ),
        ("failed", "start = { sound = 0.5 }\nfailed", "line 4: .* of start add up to 0.5"),
        ('["hidden"]', '["hid"]', "line 4: failed uses hid, but there is no such state"),
        ('failed = ["hidden"]', "", "line 3: markov.relay.failed is missing"),
        ("failed", 'absorbing = "sound"\nfailed', "sound is listed as absorbing, but leads"),
        ("failed", 'structure = "s"\nfailed', "give exactly one of"),
        ("interval_h", "first_h = 9000\ninterval_h", "line 8: .* at most its interval_h"),
        ("\n", '\nmarkov.p.product = ["relay", "p"]\n', "p depends on itself"),
        ("\n", '\nmarkov.p.product = ["relai"]\n', "no such Markov model. Did you mean relay"),
        ("\n", '\nmarkov.p.product = ["relay", "relay"]\n', "needs two names"),
    ],
)
def test_mistakes_in_a_written_model_are_named(old, new, message):
    with pytest.raises(InputError, match=message):
        load_text(RELAY.replace(old, new, 1))


@pytest.mark.parametrize(
    ("factors", "message"),
    [
        (
            11,
            r"line 10: many has 2,048 states, and at most 1,000 can be solved .* Try merge = true",
        ),
        (18, r"line 10: many would have 262,144 states, and at most 200,000 can be built"),
        (900, r"line 10: many would have over 10\^15 states"),
    ],
)
def test_too_many_states(factors, message):
    names = ", ".join(f'r{at} = "relay"' for at in range(factors))
    with pytest.raises(InputError, match=message):
        load_text(f"{RELAY}[markov.many]\nproduct = {{ {names} }}")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"one or two"', '"one or vote"', r"line 1\d: \w+ depends on itself"),
        (
            '"one or two"',
            '"one or three"',
            "line 11: either uses three, but there is no such input",
        ),
        ('"one or two"', '"one and two"', r"line 7: \[one, armed\] is listed as active, but"),
        ('[["armed"]]', '[["armd"]]', "line 8: there is no input armd"),
        ('output = "vote"', 'output = "out"', "line 6: there is no gate out"),
        ("x,stuck_at_0", "x,dead", "gates.csv, row 4: x is in the circuit logic, where its modes"),
    ],
)
def test_mistakes_in_a_circuit_are_named(old, new, message):
    with pytest.raises(InputError, match=message):
        load_text(CIRCUIT.replace(old, new), gates_csv=GATES.replace(old, new))


@pytest.mark.parametrize(
    ("settings", "level"),
    [({}, np.nan), ({f"{OWN}.mission_h": 8760}, 0), ({"markov.m.rates_per_year.off.up": 1}, 0)],
)
def test_a_model_that_ends_in_a_safe_state_earns_no_level_by_it(settings, level):
    text = """
    [markov.m]
    failed = "hidden"
    rates_per_year = { up = { hidden = 0.5, off = 0.01 }, hidden.up = 2, off = {} }
    """
    result = run_text(text, settings | {f"{OWN}.times_h": 0})
    assert result.integrity_level.item() == pytest.approx(level, nan_ok=True)
    assert ("once in off, m never again fails" in str(result.notices)) == np.isnan(level)
