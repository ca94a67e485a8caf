import numpy as np
import pytest

from gridrisk.errors import InputError
from tests.support.logics import every_state
from tests.support.schemes import OWN, load_text, run_text

EVENTS = "".join(
    f'<define-basic-event name="{name}"><float value="{value}"/></define-basic-event>'
    for name, value in zip("abc", (0.1, 0.2, 0.3), strict=True)
)
A, B, C = (f'<basic-event name="{name}"/>' for name in "abc")
SETTINGS = {f"{OWN}.open_psa": "tree.xml", f"{OWN}.times_h": 0}


def model(formula, more="", events=EVENTS):
    """The formula is on line 4, and `more` on line 6."""
    return (
        '<?xml version="1.0"?>\n<!DOCTYPE opsa-mef>\n<opsa-mef><define-fault-tree name="t">\n'
        f'<define-gate name="top"><label>Tr\u00e4gt</label>{formula}</define-gate>\n'
        f"</define-fault-tree><model-data>{events}</model-data>\n{more}</opsa-mef>"
    )


def event(expression):
    return f'<define-basic-event name="x">{expression}</define-basic-event>'


def call(tag, *numbers):
    return f"<{tag}>" + "".join(f'<float value="{n}"/>' for n in numbers) + f"</{tag}>"


@pytest.mark.parametrize(
    ("formula", "holds"),
    [
        (f"<or>{A}<and>{B}<not>{C}</not></and></or>", lambda a, b, c: a | b & ~c),
        (f'<atleast min="2">{A}{B}{C}</atleast>', lambda a, b, c: a & b | a & c | b & c),
        (
            f'<cardinality min="1" max="2">{A}{B}{C}</cardinality>',
            lambda a, b, c: (a ^ b) | (b ^ c),
        ),
        (f"<xor>{A}{B}{C}</xor>", lambda a, b, c: a ^ b ^ c),
        (f"<iff>{A}{B}</iff>", lambda a, b, c: a == b),
        (f"<nand>{A}<nor>{B}{C}</nor></nand>", lambda a, b, c: ~(a & ~(b | c))),
        (f"<imply>{A}{B}</imply>", lambda a, b, c: ~a | b),
        (f'<or>{A}<and>{B}<house-event name="off"/></and></or>', lambda a, b, c: a),
        (f'<and>{A}<event name="on"/><constant value="true"/></and>', lambda a, b, c: a),
        (f'<and>{A}<event name="off"/></and>', lambda a, b, c: a & ~a),
    ],
)
def test_every_connective(formula, holds):
    houses = '<define-house-event name="off"/>'
    houses += '<define-house-event name="on"><constant value="true"/></define-house-event>'
    states, chances = every_state(3), np.array([0.1, 0.2, 0.3])
    expected = np.where(states, chances, 1 - chances).prod(axis=1) @ holds(*states.T)
    result = run_text("", SETTINGS, tree_xml=model(formula, houses))
    assert result.failure_probability.item() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("expression", "mean"),
    [
        ('<exponential><float value="1e-3"/><system-mission-time/></exponential>', -np.expm1(-0.1)),
        (call("lognormal-deviate", 0.01, 3, 0.95), 0.01),
        (call("uniform-deviate", 0.1, 0.3), 0.2),
        (call("gamma-deviate", 2, 0.01), 0.02),
        (call("beta-deviate", 1, 9), 0.1),
        (f'<exponential>{call("gamma-deviate", 1, 0.1)}<int value="10"/></exponential>', 0.5),
    ],
)
def test_every_expression(expression, mean):
    text = model('<event name="x"/>', events=event(expression))
    result = run_text("", SETTINGS | {f"{OWN}.mission_h": 100}, tree_xml=text)
    found = result.get("mean_failure_probability", result.failure_probability).item()
    error = result.mean_failure_probability_stderr.item() if "samples" in result else 1e-15
    assert found == pytest.approx(mean, abs=4 * error)


def test_a_parameter_is_drawn_once_for_all_its_events():
    events = "".join(event('<parameter name="p"/>').replace('"x"', f'"{n}"') for n in "ab")
    more = f'<define-parameter name="p">{call("uniform-deviate", 0, 1)}</define-parameter>'
    result = run_text("", SETTINGS, tree_xml=model(f"<and>{A}{B}</and>", more, events))
    assert result.mean_failure_probability.item() == pytest.approx(1 / 3, abs=0.01)


def test_a_beta_factor_group_and_the_studys_own_data():
    group = (
        f'<define-CCF-group name="both" model="beta-factor"><members>{A}{B}</members>'
        f"{call('distribution', 0.1)}{call('factor', 0.2)}</define-CCF-group>"
    )
    text = model(f'<or><and>{A}{B}</and><event name="x"/></or>', group, event(""))
    result = run_text("components.x.probability = 0.5", SETTINGS, tree_xml=text)
    assert result.failure_probability.item() == pytest.approx(1 - 0.5 * 0.98 * (1 - 0.08**2))
    assert "data for x stand in" in result.notices[0]


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig", "iso-8859-1"])
def test_encodings(encoding):
    text = model(A).replace('"top"', '"Ausl\u00f6ser"').replace("?>", f' encoding="{encoding}"?>')
    study = load_text("", SETTINGS, tree_xml=text.encode(encoding))
    assert study.points[0].inputs.tops[0].name == "Ausl\u00f6ser"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (model(f"<priority-and>{A}</priority-and>"), "line 4: <priority-and> is not supported"),
        (model(A, '<define-event-tree name="e"/>'), "line 6: <define-event-tree> is not supported"),
        (model(A, '<include file="more.xml"/>'), "line 6: <include> is not supported"),
        (model(A, event("<Weibull/>")), "line 6: <Weibull> is not supported"),
        (model(A, event("0.1")), "line 6: the text `0.1` has no meaning"),
        (model(A, event('<float value="1.5"/>')), "line 6: the probability is 1.5"),
        (model(A, event('<float value="0,1"/>')), "line 6: 0,1 must be a number"),
        (model(A, event("")), "line 6: x has no probability"),
        (model(A, event("<system-mission-time/>")), "line 6: .* Give mission_h"),
        (model(A, event(call("uniform-deviate", 2, 1))), "line 6: .* out of range"),
        (model(A, EVENTS), r"line 6: a is already defined \(tree.xml, line 5"),
        (model(A, '<define-parameter name="p"><parameter name="p"/></define-parameter>'), "cycle"),
        (
            model(A, '<define-parameter name="p" unit="years-1"/>'),
            'unit="years-1" is not supported',
        ),
        (model(A, '<define-CCF-group name="g" model="MGL"/>'), 'line 6: model="MGL" is not'),
        (model(A, f'<define-gate name="g" role="private">{A}</define-gate>'), 'role="private" is'),
        (model(A + B), "line 4: <define-gate> holds 2 elements"),
        (model(f'<atleast min="3">{A}{B}</atleast>'), "asks for 3 of 2"),
        (model('<gate name="top"/>'), "line 4: top depends on itself"),
        (model('<gate name="lost"/>'), "line 4: top uses lost, but there is no such"),
        (model("<not>" * 9999 + A + "</not>" * 9999), "line 4: elements are over 50 deep"),
        (model(A).replace("mef>", 'mef [<!ENTITY e "x">]>', 1), "line 2: entities .* are refused"),
        (model(A)[:200], "line 5: this is not valid XML"),
        ("", "line 1: this is not valid XML"),
        ("<html/>", "starts with <opsa-mef>"),
    ],
    ids=lambda text: text[-30:],
)
def test_what_is_wrong_or_unsupported_is_refused_by_line(text, message):
    with pytest.raises(InputError, match=message):
        load_text("", SETTINGS, tree_xml=text)
