import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridrisk.inputs.schemes import LanguageError, parse_condition, parse_number
from gridrisk_tasks.schemes.definition import Scheme
from gridrisk_tasks.schemes.expressions import Sort
from tests.support.cases import branch, ring
from tests.support.remedial import names_of

NOW = {
    Sort.FLOW: np.array([30.0, -15, 80, -35, 10, 9, 30, 7]),
    Sort.VOLTAGE: np.array([1.02, 1.01, 0.94, 1.0, 0.9]),
    Sort.OUTPUT: np.array([100.0, 50, 60, 0]),
    Sort.LOAD: np.array([0.0, 60, 120, 50, 30]),
    Sort.BRANCH_OUT: np.arange(8) == 1,
    Sort.UNIT_OUT: np.arange(4) == 3,
}
NOW[Sort.LOADING] = NOW[Sort.FLOW]


@pytest.fixture(scope="module")
def names():
    """The ring, after a branch that is switched off, and with one that has no rating."""
    case = ring()
    case["branch"] = [branch(10, 50, on=0), *case["branch"], branch(30, 50)]
    return names_of(case)


def read(quantity):
    """Before the event, everything was half as large and nothing was out."""
    values = NOW[quantity.sort]
    if quantity.is_before:
        values = values & False if values.dtype == bool else values / 2
    return quantity.of(values)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("flow(10-20)", 45),
        ("flow(20-10:1) + flow(10-20:2) / 3", -25),
        ("flow(10-30, 30-20)", 115),
        ("loading(20-30)", 50),
        ("loading(20-10)", 50),
        ("voltage(30)", 0.94),
        ("output(10) - output(10:2)", 100),
        ("output(area 1) + output(all)", 420),
        ("load(area '2', 20)", 260),
        ("2 + 3 * (load(20) - 10) * 2 - -1", 303),
        ("abs(flow(20-30)) + min(1, 2, load(10)) + max(load(20), 1e2)", 135),
        ("load(20) - before(load(20) - now(load(50)))", 60),
        ("flow(10-50) + loading(10-50)", 0),
        (" FLOW( '10 \u2013 30' )\n\u2212 .5", 79.5),
    ],
)
def test_numbers(names, text, expected):
    assert parse_number(text, names, is_before=False).value(read) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("out(10-20:2) and not out(10-20:1) and out(40) and not out(10:1)", True),
        ("out(10-50)", True),
        ("true or true and false", True),
        ("not false and false", False),
        ("not load(20) > 70", True),
        ("0.9 < voltage(30) < 0.95", True),
        ("0.95 < voltage(30) < 1", False),
        ("0.1 + 0.2 > 0.3 or 0.3 < 0.1 + 0.2", False),
        ("0.3 >= 0.1 + 0.2 and 0.1 + 0.2 \u2264 0.3", True),
        ("before(out(40))", False),
    ],
)
def test_conditions(names, text, expected):
    assert parse_condition(text, names, is_before=False).value(read) == expected


_NUMBERS = st.recursive(
    st.sampled_from(["load(20)", "load(30)", "3", "40"]),
    lambda inner: st.builds(
        str.format,
        st.sampled_from(["{} + {}", "{} - {}", "-({})", "2 * {}", "{} / 4", "max({}, {})"]),
        inner,
        inner,
    ),
    max_leaves=5,
)
_CONDITIONS = st.recursive(
    st.builds("{} {} {}".format, _NUMBERS, st.sampled_from(["<", "<=", ">", ">="]), _NUMBERS),
    lambda inner: st.builds(
        str.format, st.sampled_from(["{} and {}", "{} or {}", "not {}", "({})"]), inner, inner
    ),
    max_leaves=5,
)


@given(text=_CONDITIONS)
def test_it_binds_as_python_does_for_one_case_and_for_many(names, text):
    loads = np.random.default_rng(1).integers(0, 50, (12, 5)).astype(float)
    expected = [eval(text, {"load": {20: own[1], 30: own[2]}.get}) for own in loads.tolist()]
    condition = pickle.loads(pickle.dumps(parse_condition(text, names)))
    assert np.all(condition.value(lambda each: each.of(loads)) == np.array(expected))
    assert [condition.value(lambda q, own=own: float(q.of(own))) for own in loads] == expected


def test_a_condition_lists_what_it_reads_once(names):
    found = parse_condition("flow(20-10) > 2 * FLOW(20-10) or now(out(40))", names).quantities
    assert [(q.text, q.sort, q.places, q.weights, q.is_before) for q in found] == [
        ("flow(20-10)", Sort.FLOW, (0, 1), (-1, 1), True),
        ("out(40)", Sort.UNIT_OUT, (3,), (1,), False),
    ]


@pytest.mark.parametrize(
    ("marked", "told"),
    [
        ("load(20) > 1 and out(@10-40)", "no branch between buses 10 and 40"),
        ("flow(10-30, @10-20:7) > 1", "no circuit 7"),
        ("out(@10-20)", "several circuits"),
        ("out(@10)", "several units"),
        ("out(10-30@, 20-30)", "takes one label"),
        ("output(@30) > 1", "no unit at bus 30"),
        ("load(@area 9) > 1", "no area 9"),
        ("voltage(@) < 1", "a bus is written"),
        ("loading(@30-50) > 100", "no rating"),
        ("load(area 2, @30) > 1", "counted twice"),
        ("@__import__('os').getcwd()", "not a word of the language"),
        ("load(20)@.real > 1", "`.` stands"),
        ("@[1][0] > 0", "`[` stands"),
        ("@flwo(10-30) > 1", "Did you mean flow?"),
        ("load(20) @== 60", "Compare with"),
        ("loading(10-30) > 90 @%", "number alone"),
        ("voltage(30) < 0@,9", "decimal point"),
        ("max(load(20), 1@,200) > 1", "thousands"),
        ("load(20) > 1@_000", "stands where"),
        ("load(20) @* load(30) > 1", "only by a number"),
        ("1 @/ load(30) > 1", "only by a number"),
        ("load(20) @/ (2 - 2) > 1", "divides by 0"),
        ("load(20) > @1e999", "beyond the limit"),
        ("@10-30", "write out(3-24)"),
        ("out(40) and @load(20)", "where a condition should"),
        ("1 + @out(40) > 1", "where a number should"),
        ("(load(20) > 1@", "text ends"),
        ("flow(10-30 @> 1", "closing bracket"),
        ("@", "text ends"),
        ("(" * 41 + "@" + "(" * 5000, "nested over 40"),
    ],
    ids=lambda text: text[:30],
)
def test_an_error_has_its_position(names, marked, told):
    with pytest.raises(LanguageError) as error:
        parse_condition(marked.replace("@", ""), names)
    assert told in error.value.message
    assert error.value.at == marked.index("@")


@pytest.mark.parametrize(
    ("trigger", "before", "now", "is_called"),
    [
        ("out(10:1)", [], [0], True),
        ("out(10:1)", [0], [0, 1], False),
        ("out(10:1) or out(10:2)", [0], [0, 1], True),
        ("out(10:1) or out(10:2)", [0], [0, 2], False),
        ("out(10:1) and out(10:2)", [0], [0, 1], True),
        ("out(10:1) and out(10:2)", [0, 1], [0, 1, 2], False),
        ("out(10:1) or 1 > 0", [0], [0], True),
        ("out(10-50)", [], [0], False),
    ],
)
def test_an_earlier_outage_calls_no_scheme_by_itself(names, trigger, before, now, is_called):
    scheme = Scheme(name="a", trigger=parse_condition(trigger, names, False), actions=())
    found = scheme.call.value(lambda q: q.of(np.isin(range(4), before if q.is_before else now)))
    assert found == is_called
