import pytest

from gridrisk.errors import InputError
from gridrisk.study import restore_study
from tests.support.remedial import REJECTION, load

MODELS = """
[components]
relay_a = { rate_per_year = 1, repair_h = 876 }
relay_b = { rate_per_year = 1, repair_h = 876 }
breaker = { probability = 0.001 }
[logic.fails]
both = "relay_a and relay_b"
no_trip = "both or breaker"
[markov.channel]
failed = ["dead"]
classes.is_slow = "slow"
[markov.channel.rates_per_year]
working = { dead = 1, slow = 3 }
dead = { working = 100 }
slow = { working = 100 }
"""


def problems(folder, text, kind="contingency"):
    with pytest.raises(InputError) as error:
        load(folder, kind, text)
    return [each.replace(f"{folder}/", "") for each in error.value.problems]


def test_probabilities_come_from_component_models_and_survive_the_store(tmp_path):
    figures = 'failure_probability = "no_trip"\nunbidden_per_year = "both"\n'
    figures += 'late_probability = "channel.is_slow"\npartial_probability = "channel"\n'
    study = load(tmp_path, "cascade", REJECTION + figures + MODELS)
    restored = restore_study("a", study.resolved(), dict(study.files))
    down = 1 / 11
    for each in (study, restored):
        (scheme,) = each.points[0].inputs.schemes
        assert scheme.failure_probability == pytest.approx(1 - (1 - down**2) * 0.999)
        assert scheme.unbidden_per_year == pytest.approx(2 * down * (1 - down))
        assert scheme.late_probability == pytest.approx(3 / 104)
        assert scheme.partial_probability == pytest.approx(1 / 104)
    assert (
        "schemes.plant.late_probability is 0.02885, by the model channel.is_slow." in study.notices
    )


@pytest.mark.parametrize("kind", ["contingency", "cascade"])
def test_every_problem_is_told_with_its_line_and_position(tmp_path, kind):
    text = REJECTION.replace("> 150", "> 150 MW").replace("1-2:1", "1-2:3").replace("1:2", "1:9")
    assert problems(tmp_path, text, kind) == [
        "study.toml, line 6: schemes.plant.armed, at character 17: `MW` stands where `and`, `or`, "
        "a sign or the end should. Write the number alone: powers are in MW, loadings in per cent, "
        "voltages per unit.\n    output(1) > 150 MW\n                    ^",
        "study.toml, line 7: schemes.plant.trigger, at character 5: there is no circuit 3 between "
        "buses 1 and 2 in case.m (it has: 1, 2).\n    out(1-2:3)\n        ^",
        "study.toml, line 8: trip of action 1 in schemes.plant names 1:9, but there is no unit 9 "
        "at bus 1 in case.m (it has: 1, 2, 3, 4).",
    ]


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        (
            '"output(1) > 150"',
            '"""\noutput(1) > 1\n  or lod(2) > 1"""',
            "character 6 of its line 2",
        ),
        ("output(1) >", "now(output(1)) >", "arming is settled before the event"),
        ('"output(1) > 150"', "150", "must be a condition in quotes"),
        ("mw = 20", "share = 20", "For 30 %, write 0.3"),
        ("mw = 20", "mw = -20", "must not be negative"),
        ("mw = 20", "mw = nan", "must be a number"),
        ("mw = 20", 'mw = "out(1:1)"', "mw of action 2 in schemes.plant, at character 1"),
        ("mw = 20", "mw = 20, share = 0.1", "but has mw and share"),
        ("shed = 2, mw = 20", "run_back = 2", "run_back takes mw or to_mw or share, but has none"),
        ("shed = 2,", 'shed = 2, open = "1-2",', "exactly one of trip"),
        ('"1:2"', '"1"', "names 1 more than once"),
        ('"1:2"', '"1-2:1"', "a unit is written"),
        ("armed", "failure_probability = 0.6\nlate_probability = 0.5\narmed", "add up to 1.1"),
        ("armed", 'failure_probability = "0.1"\narmed', "Give a number, without quotes"),
        ("armed", 'extra_equipment = ["2:1", "1-3"]\narmed', "there is no bus 3"),
        ("armed", "delay = 1\narmed", "Did you mean delay_s?"),
        ("20 }]", f'20 }}]\nlate_probability = "no_trap"{MODELS}', "Did you mean no_trip?"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_schemes(tmp_path, old, new, told):
    (problem,) = problems(tmp_path, REJECTION.replace(old, new))
    assert told in problem


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("out(1-2:1)", "loading(1-2) > 1.1", "Is 110 meant?"),
        ("out(1-2:1)", "voltage(2) < 0.9", "without an AC flow is 1"),
        ("shed = 2, mw", "switch_shunt = 2, mvar", "changes nothing without an AC flow"),
        ("shed = 2", "shed = 1", "has no load, in action 2"),
        (', "1:2"] }, { shed = 2, mw = 20 }]', "] }]\npartial_probability = 0.1", "as failing"),
        ("20 }]", f"20 }}]{MODELS}", "no scheme names a model"),
    ],
    ids=lambda text: text[:20],
)
def test_doubtful_schemes(tmp_path, old, new, told):
    (warning,) = load(tmp_path, "cascade", REJECTION.replace(old, new)).warnings
    assert told in warning


def test_a_name_in_quotes_keeps_its_lines(tmp_path):
    text = REJECTION.replace("plant", '"north plant"').replace("1-2:1", "1-3")
    assert problems(tmp_path, text)[0].startswith("study.toml, line 7: schemes.north plant.trigger")


def test_a_variant_may_remove_what_a_scheme_names(tmp_path):
    text = REJECTION + 'extra_equipment = ["2:1", "1-2:2"]\nswitching_h = 3\n'
    study = load(tmp_path, "cascade", text, network__remove_units="1:1", load_scale=0.5)
    (scheme,) = study.points[0].inputs.schemes
    assert (scheme.actions[0].targets, scheme.extra_units) == ((0,), (3,))
    assert (scheme.extra_branches, scheme.switching_h, scheme.restore_h) == ((1,), 3, None)
    assert "schemes.plant names what is out of service: 1:1." in study.warnings


def test_schemes_that_share_components_are_warned_of(tmp_path):
    one = REJECTION + 'failure_probability = "no_trip"\n'
    other = REJECTION.replace("plant", "twin") + 'late_probability = "both"\n'
    (warning,) = load(tmp_path, "cascade", one + other + MODELS).warnings
    assert "share components: plant and twin" in warning
