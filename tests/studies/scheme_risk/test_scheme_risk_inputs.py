import pytest

from gridrisk.errors import InputError
from tests.support.scheme_risk import EXPORT, inputs_of, write_risk

NORMAL = {"distribution": "normal", "mean": 1, "deviation": 0.1}
HISTORY = {"sets": "output", "units": "1:1", "distribution": "history"}


def extra(**keys):
    return {"scheme-risk__conditions__x": keys}


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (extra(sets="load"), "give a distribution"),
        (extra(sets="load", distribution="normal", mean=1), "needs deviation"),
        (extra(sets="load", units="2:1", **NORMAL), "no use for units"),
        (extra(sets="load", **NORMAL | {"mean": 500}), "For MW, set in_mw = true"),
        (extra(sets="load", buses=9, **NORMAL), "names 9, but there is no such bus"),
        (extra(sets="load", buses=2, **NORMAL), "has no load to scale"),
        (extra(sets="output", units="2:7", **NORMAL), "there is no unit 7 at bus 2"),
        (extra(sets="output", units="2:1", **NORMAL), "sets unit 2:1, as big does"),
        (extra(sets="output", units=1, distribution="beta", mean=0.5, deviation=0.6), "below 0.5"),
        (extra(sets="transfer", from_units=1, to_units="2:1", **NORMAL), "can move nothing"),
        (extra(sets="outage", units=1), "either probability or"),
        (extra(**HISTORY), "history is needed for x"),
        (extra(**HISTORY) | {"history": "hours.csv"}, r"hours.csv, row 3: x is 40"),
        ({"history": "hours.csv"}, "is of no use until"),
        ({"correlations": [{"between": ["big", "smal"], "rank": 0.5}]}, "Did you mean small"),
        (
            extra(sets="load", **NORMAL)
            | {"correlations": [{"between": ["big", "small", "x"], "rank": -0.9}]},
            "cannot all hold at once",
        ),
        ({"features": {"reject": "flow(1-9)"}}, "at character 6: there is no bus 9"),
        ({"features": {"reject": "now(flow(1-2))"}}, "cannot read now"),
        ({"features": {"rejected": "flow(1-2)"}}, "Did you mean reject"),
        ({"max_loading": 120}, "above trip_loading"),
        ({"outage_depth": 2}, "at most 1 here"),
        ({"most_samples": 6_000_000}, "the limit is 5,000,000"),
    ],
)
def test_bad_input_is_refused_with_its_remedy(tmp_path, overrides, message):
    with pytest.raises(InputError, match=message):
        inputs_of(write_risk(tmp_path, hours="x\n0.5\n40\n"), **overrides)


def test_a_study_needs_a_scheme(tmp_path):
    with pytest.raises(InputError, match="from 1 to 100 schemes"):
        inputs_of(write_risk(tmp_path, EXPORT[EXPORT.index("[scheme-risk]") :]))
