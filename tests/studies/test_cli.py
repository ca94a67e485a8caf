import re

import pytest

from tests.support.cases import branch, bus, unit, write_study


def test_run_with_no_flag_then_show(cli):
    status, summary, progress = cli("run rts24")
    assert status == 0
    assert re.search(r"Dashboard: http://127\.0\.0\.1:\d+/status", progress)
    assert re.search(r"branch-outages +\[#+\] 1/1", progress)
    lines = summary.splitlines()
    assert len(lines) <= 40
    assert max(map(len, lines)) <= 100
    for expected in (
        r"100 % +0\.764 ",
        r"7-8:1 .* 7:1 > ",
        "8-9:1 .* 8-10:1",
        "1 separation",
    ):
        assert re.search(expected, summary)
    assert cli("show rts24.zarr") == (0, summary, "")


def test_run_on_an_address_with_settings(cli, client):
    settings = (
        "--set composite.flow=dc --set network.rating_scale=0.8 --set composite.method=enumeration"
    )
    status, summary, _ = cli(f"run rts24-merged --cluster {client.scheduler.address} {settings}")
    assert status == 0
    assert re.search(r"(?s)100 % +0\.453 +0\.547 .*100 % +3,405 +203 +21\.8", summary)


def test_a_result_is_replaced_only_when_asked(cli):
    command = "run rts24-merged --cluster inline --out a/b.zarr"
    assert cli(command)[0] == 0
    status, _, message = cli(f"{command} --set composite.flow=dc")
    assert status == 2
    assert "--overwrite" in message
    assert cli(f"{command} --set composite.flow=xx --overwrite")[0] == 2
    assert "AC flow" in cli("show a/b.zarr")[1]
    assert cli(f"{command} --set composite.flow=dc --overwrite")[0] == 0
    assert "DC flow" in cli("show a/b.zarr")[1]


@pytest.mark.parametrize("verb", ["run", "check"])
def test_bad_input_exits_with_2_and_writes_nothing(cli, in_tmp, verb):
    write_study(in_tmp, units="bus,FOR\n20,12\n30,\x1b[2J\n")
    before = set(in_tmp.iterdir())
    status, output, message = cli(f"{verb} study.toml")
    assert (status, output) == (2, "")
    assert message.count("units.csv, row") == 3
    assert "\x1b" not in message
    assert set(in_tmp.iterdir()) == before


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("run rts24 --cluster locl", "write local, inline, or an address"),
        ("run rts24 --cluster inline --workers 2", "only a cluster that gridrisk starts"),
        ("run rts24 --workers 0", "1 or more"),
        ("show gone.zarr", "does not exist"),
        ("show .", "is not a gridrisk result"),
        ("examples rts42 here", "Did you mean rts24?"),
    ],
)
def test_bad_arguments(cli, in_tmp, command, expected):
    status, _, message = cli(command)
    assert status == 2
    assert expected in message
    assert not list(in_tmp.iterdir())


@pytest.mark.parametrize("cluster", ["inline", "dask"])
def test_a_failed_run_exits_with_1_and_says_what_to_do(cli, in_tmp, client, cluster):
    case = {
        "bus": [bus(1, 3), bus(2, mw=800)],
        "gen": [unit(1, 900, 800)],
        "branch": [branch(1, 2)],
    }
    write_study(in_tmp, case)
    where = client.scheduler.address if cluster == "dask" else cluster
    status, _, message = cli(f"run study.toml --cluster {where} --out a.zarr")
    assert status == 1
    assert re.search(r"own dispatch, worst at bus \d\. Use --set composite.flow=dc", message)
    assert "Traceback" not in message
    assert cli("run study.toml --cluster inline --out a.zarr --set composite.flow=dc")[0] == 0


def test_check_sizes_the_job(cli, in_tmp):
    status, output, _ = cli("check rts24 --set composite.outage_depth=2")
    assert status == 0
    assert f"{1 + 38 + 38 * 37 // 2} configurations" in output
    assert not list(in_tmp.iterdir())


def test_examples_are_listed_and_copied_without_replacing(cli, in_tmp):
    listed = [line.split()[0] for line in cli("examples")[1].splitlines()]
    assert listed == sorted(listed)
    assert {"rts24", "rts24-storage", "texas2000-n1"} <= set(listed)
    assert cli("examples rts24-storage mine")[0] == cli("check mine")[0] == 0
    assert cli("examples rts24 rts24")[0] == 0
    (in_tmp / "rts24/units.csv").write_text("bus,id,FOR\n1,1,7\n")
    assert cli("examples rts24 rts24")[0] == 2
    assert "forced_outage_rate is 7" in cli("check rts24")[2]
