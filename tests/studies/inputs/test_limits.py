"""Input past a limit is refused by a process that has little memory to spare."""

import json
import subprocess
import sys
import zipfile

import pytest

from gridrisk import InputError
from gridrisk.inputs.reliability import UNIT_COLUMNS
from tests.support.raw_cases import read, ring_with, write_raw_study
from tests.support.tables import read_values, with_sheet_xml, workbook

CAPPED = """
import json, resource, sys, psutil, gridrisk
gridrisk.load_study("study.toml")
most = psutil.Process().memory_info().vms + 400_000_000
resource.setrlimit(resource.RLIMIT_AS, (most, most))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
for study, settings in json.loads(sys.argv[1]):
    try:
        gridrisk.load_study(study, settings)
        print("accepted")
    except gridrisk.InputError as error:
        print(error.problems[-1])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_each_limit_holds_under_a_cap_on_memory(in_tmp):
    write_raw_study(in_tmp, a_sub="SUBSYSTEM A AREAS 1 2 END\nEND")
    for name, size in {"big.raw": 251, "big.csv": 1001, "big.con": 101, "big.toml": 11}.items():
        with (in_tmp / name).open("wb") as sparse:
            sparse.truncate(size * 10**6)
    with zipfile.ZipFile("bomb.xlsx", "w") as bomb:
        bomb.writestr("xl/sharedStrings.xml", "")
        bomb.infolist()[0].file_size = 600_000_000
    book = workbook(U=[["bus"]])
    wide = b'<row><c r="XFD2"><v>1</v></c></row>' * 1300
    files = {
        "lines.m": b"\n" * 2_000_001,
        "rows.m": b"mpc.bus = [" + b"1;" * 1_000_001 + b"];",
        "buses.raw": ring_with(bus=["1"] * 1_000_000).encode(),
        "line.raw": ring_with(bus=["1," * 10**6]).encode(),
        "deep.json": b"[" * 10**6,
        "row.csv": b"bus\n" + b"," * 10**7,
        "far.xlsx": with_sheet_xml(
            book, lambda xml: xml.replace(b'<row r="1"', b'<row r="99999999"')
        ),
        "wide.xlsx": with_sheet_xml(book, lambda xml: xml.replace(b"</row>", b"</row>" + wide)),
        "many.raw": ring_with(branch=[f"10,20,'c{n}',0,1" for n in range(1500)]).encode(),
        "pairs.con": b"DOUBLE BRANCH IN SUBSYSTEM A\nEND",
    }
    for name, content in files.items():
        (in_tmp / name).write_bytes(content)
    network, units, con = "network.file", "reliability.units", "contingency.contingencies"
    cases = [
        ({network: "big.raw"}, "limit of 250 MB"),
        ({units: "big.csv"}, "limit of 1 GB"),
        ({con: "big.con"}, "limit of 100 MB"),
        ({network: "lines.m"}, "more lines than the limit of 2,000,000"),
        ({network: "rows.m"}, "line 1: it has more rows than the limit of 1,000,000"),
        ({network: "buses.raw"}, "more bus records than the limit of 1,000,000"),
        ({network: "line.raw"}, "line 9: it is longer than the limit of 2,000"),
        ({network: "deep.json"}, "too long for a network"),
        ({units: "row.csv"}, "more bytes in one row than the limit"),
        ({units: "bomb.xlsx"}, "more bytes when unpacked than the limit"),
        ({units: "far.xlsx"}, "more rows than the limit"),
        ({units: "wide.xlsx"}, "more cells than the limit"),
        ({network: "many.raw", con: "pairs.con"}, "more contingencies than the limit"),
    ]
    calls = [("big.toml", {}), *(("study.toml", settings) for settings, _ in cases)]
    command = [sys.executable, "-c", CAPPED, json.dumps(calls)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    expected = ["limit of 10 MB", *(message for _, message in cases)]
    for message, line in zip(expected, done.stdout.splitlines(), strict=True):
        assert message in line


def test_a_file_of_nothing_but_faults_is_not_read_to_its_end():
    for refused in (
        lambda: read(ring_with(load=["7"] * 5000)),
        lambda: read_values("bus\n" + "x\n" * 5000, UNIT_COLUMNS),
    ):
        with pytest.raises(InputError, match="the rest was not read") as caught:
            refused()
        assert len(caught.value.problems) == 1001
