import numpy as np
import pytest

from gridrisk.errors import InputError
from tests.support.logics import every_state, read_logic

FAILED = every_state(4)
A, B, C, D = FAILED.T


def failure_of(logic, name="top"):
    return logic.evaluate(FAILED)[:, logic.outputs[name]]


@pytest.mark.parametrize(
    ("formula", "holds"),
    [
        ('"a and b or c"', lambda a, b, c, d: a & b | c),
        ('"a AND (b Or c)"', lambda a, b, c, d: a & (b | c)),
        ('"not a and b"', lambda a, b, c, d: ~a & b),
        ('"or(and(a, b), not(c), d)"', lambda a, b, c, d: a & b | ~c | d),
        ('"xor(a, b or c)"', lambda a, b, c, d: a ^ (b | c)),
        ('"at_least(3, a, b, c, d)"', lambda *all_: np.sum(all_, axis=0) >= 3),
        ('"a"', lambda a, b, c, d: a),
        ('[["a", "b"], ["a", "c"], ["d"]]', lambda a, b, c, d: a & b | a & c | d),
    ],
)
def test_a_formula_speaks_of_working_or_of_failure_as_its_table_does(formula, holds):
    fails = read_logic(f"[logic.fails]\ntop = {formula}", "abcd")
    works = read_logic(f"[logic.works]\ntop = {formula}", "abcd")
    assert (failure_of(fails) == holds(A, B, C, D)).all()
    assert (~failure_of(works) == holds(~A, ~B, ~C, ~D)).all()


def test_blocks_and_gates_name_each_other_in_any_order():
    logic = read_logic(
        """
        [logic.works]
        top = "series(voted, parallel(pair, d))"
        voted = "k_of_n(2, a, b, c)"
        [logic.fails]
        pair = "a or b"
        """,
        "abcd",
    )
    assert (failure_of(logic) == (FAILED[:, :3].sum(axis=1) >= 2) | (A | B) & D).all()
    assert logic.is_coherent(logic.outputs["top"])
    assert all(child < node for node in range(logic.nodes) for child, _ in logic.inputs_of(node))


def test_a_common_cause_fails_its_members_and_a_component_has_modes():
    text = '[logic]\nworks.top = "r or 21"\nfails.one = "r.y"\ncommon_causes.fire = ["r.x", 21]'
    logic = read_logic(text, ["r.x", "r.y", "21", "fire"], modes={"r": ["r.x", "r.y"]})
    assert (failure_of(logic) == (A | B) & C | D).all()
    assert (failure_of(logic, "one") == B).all()
    assert logic.common_causes == {3: (0, 2)}


def test_a_table_holds_formulas_sets_and_causes():
    table = (
        "Name,Works when,Fails,Tie set,Common cause of\n"
        "top,\"parallel(ties, gate)\",,,\nties,,,a b,\nties,,,a; 'CT 1',\n"
        "gate,,b and 'CT 1',,\nd,,,,a\nd,,,,b\n"
    )
    logic = read_logic('logic.table = "logic.csv"', ["a", "b", "CT 1", "d"], table)
    ties = (A | D) | (B | D) & C
    assert (failure_of(logic) == ties & (B | D) & C).all()


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (
            'x = "a or y"\ny = "z"\nz = "b and x"',
            r"line \d: (.) depends on itself: \1 -> . -> . -> \1",
        ),
        ('x = "a"\ny = "a or bb"', "line 3: y uses bb, but there is no such .* Did you mean b"),
        ('a = "b"', "line 2: a is also a component"),
        ('x = "a b"', "line 2: in the formula of x, `b` stands where"),
        ('x = "(a or b"', "the text ends where a closing bracket"),
        ('x = ""', "the text ends where a name"),
        ('x = "a & b"', "& has no meaning"),
        ('x = "k_of_n(3, a, b)"', "asks for 3 of 2"),
        ('x = "k_of_n(a, b)"', "needs its count first"),
        ('x = "parallel(a, a)"', "a stands twice"),
        ('x = "paralel(a, b)"', "Did you mean parallel"),
        ('x = "xor(a, b, c)"', "two inputs"),
        ('x = "a"\n[logic.fails]\nx = "b"', "line 4: x is already defined .*line 2"),
        ('[logic.fails]\nx = "series(a, b)"', "line 3: .* Move it to `works`"),
        ('[logic.common_causes]\nfire = ["a", "b"]', "line 3: .* fire has no failure data"),
        ('[logic.common_causes]\nd = ["a", "e"]', "fails e, but there is no such component"),
        (f'x = "{"(" * 5000}a{")" * 5000}"', "over 50 deep"),
        (f'x = "{"not " * 5000}a"', "over 50 deep"),
    ],
    ids=lambda text: text[:30],
)
def test_mistakes_are_named_with_their_place(lines, message):
    with pytest.raises(InputError, match=message):
        read_logic(f"[logic.works]\n{lines}", "abcd")


def test_a_row_says_one_thing():
    with pytest.raises(InputError, match=r"logic\.csv, row 2: x has works and fails"):
        read_logic('logic.table = "logic.csv"', "ab", "name,works,fails\nx,a,b\n")


def test_tie_sets_are_not_split_by_a_slip_in_their_name():
    with pytest.raises(InputError, match="row 3: Ties looks like ties"):
        read_logic('logic.table = "logic.csv"', "ab", "name,tie_set\nties,a\nTies,b\n")


def test_long_chains_and_nested_xor_stay_small():
    chain = "\n".join(f'g{at} = "g{at + 1} or a"' for at in range(3000))
    nested = "xor(a, " * 40 + "b" + ")" * 40
    logic = read_logic(f'[logic.fails]\n{chain}\ng3000 = "{nested}"', "abcd")
    assert logic.nodes < 3500
    assert (failure_of(logic, "g0") == A | B).all()
