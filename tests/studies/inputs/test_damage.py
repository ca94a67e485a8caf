"""Files that are cut short or damaged give a result or an `InputError`, and nothing else."""

import io
import os
import random
import re
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest

import gridrisk
from gridrisk import InputError
from gridrisk.inputs.matpower import read_matpower
from gridrisk.inputs.network_json import network_json
from gridrisk.inputs.reliability import UNIT_COLUMNS
from gridrisk.inputs.table import Column, Holds
from tests.studies.adequacy.test_adequacy_inputs import GMLC, write_pras
from tests.studies.inputs.test_psse_lists import CASE, CON, MON, SUB
from tests.support.cases import RING_UNITS, case_text, ring
from tests.support.peers import CASES
from tests.support.raw_cases import MULTI_TERMINAL, read, ring_with, three_windings
from tests.support.tables import read_values, with_sheet_xml, workbook

TRIES = int(os.environ.get("GRIDRISK_DAMAGE_TRIES", "50"))
DATA = Path(__file__).parent / "data"
PIECES = [
    *("", "0", "-1", "1", "2", "3", "4", "1e308", "-1e308", "1e-320", "9" * 30, "9" * 5000, "nan"),
    *("inf", "'", '"', ",", ";", "/", "\n", " ", "[", "]", "{", "}", "Q", "END", "null", "true"),
    *("\u0663", "\u00b2", "\0", "%", "[]", "{}", "0.5"),
]


def full_raw(version):
    table = "1, 0.9, 1.1, 1.1, 0.9" if version < 34 else "1, 0.9, 1.1, 0, 1.1, 0.9, 0"
    coded = ["10, 50, 0, '1', 3, 3, 2, 9e4, 0.004", "1e5, 0.1, 50"]
    coded += ["1, 230, 0" + "," * {35: 21, 34: 20}.get(version, 11) + "1", "1, 115"]
    converters = [f"{bus}, 1, 30, 5, 0.1, 2, 100, 1, 1" for bus in (20, 50)]
    return ring_with(
        version,
        transformer=[*three_windings(), *coded],
        impedance_correction=[table],
        two__terminal_dc=["1, 1, 10, 20, 100, 0, 0", *converters],
        vsc_dc_line=["'V', 1, 5", "50, 2, 2, 20, 0.8", "30, 1, 1, 100, 1.01"],
        multi__terminal_dc=MULTI_TERMINAL,
        facts_device=["1, 30, 0, 1"],
        gne=["'G', 'MODEL', 1, 30, 1, 0, 0", "1, 1, 30", "0"],
        induction_machine=["50,'1',1,1,2,1,1,1,1,1,5,4.16,2,1.5"],
    )


def damaged(text, seed):
    """With a few of its words or lines replaced, dropped or repeated."""
    chance = random.Random(seed)
    for _ in range(chance.randint(1, 3)):
        by_line = chance.random() < 0.2 and text.count("\n") > 3
        parts = text.splitlines(True) if by_line else re.findall(r"(?s)[\w.+-]+|.", text)
        words = [at for at, part in enumerate(parts) if part[0].isalnum()]
        at = chance.choice(words if words and chance.random() < 0.8 else range(len(parts)))
        parts[at] = chance.choice(["", 2 * parts[at]] if by_line else [*PIECES, parts[at - 2]])
        text = "".join(parts)
    return text


def only_input_errors(read_text, text):
    read_text(text)
    refused = 0
    for seed in range(TRIES):
        try:
            read_text(damaged(text, seed))
        except InputError:
            refused += 1
        except Exception as error:
            error.add_note(f"with seed {seed}")
            raise
    assert refused


STUDY = """kind = "contingency"
[network]
file = "case.raw"
subsystems = "a.sub"
remove_branches = ["10-40-50:T1/40", "20-10:2"]
[reliability]
units = { file = "units.csv", decimal = ".", date_format = "dmy" }
[contingency]
contingencies = "a.con"
monitor = "a.mon"
"""
STUDY_FILES = {
    "study.toml": STUDY,
    "case.raw": CASE,
    "a.con": CON.replace("CONTINGENCY PLANT", "DOUBLE TIE FROM SUBSYSTEM WEST\nCONTINGENCY PLANT"),
    "a.mon": MON,
    "a.sub": SUB,
    "units.csv": RING_UNITS,
}
NETWORKS = {
    **{f"v{version}.raw": full_raw(version) for version in (30, 33, 35)},
    "case.m": case_text(**ring(), extra="mpc.bus(:, 3) = mpc.bus(:, 3) / 2;"),
    "ring.aux": (DATA / "ring.aux").read_text(),
    "pandapower.json": (DATA / "pandapower.json").read_text(),
    "own.json": network_json(read(full_raw(33))),
}


@pytest.mark.parametrize("name", [*NETWORKS, *STUDY_FILES])
def test_a_damaged_file_of_a_study(in_tmp, name):
    files = STUDY_FILES
    if name in NETWORKS:
        files = {"study.toml": f'kind = "contingency"\nnetwork.file = "{name}"', **NETWORKS}
    for each, text in files.items():
        Path(each).write_text(text, "utf-8")

    def check(text):
        Path(name).write_text(text, "utf-8")
        study = gridrisk.load_study("study.toml")
        study.plans()
        study.kind.warn(study.points[0].inputs)

    only_input_errors(check, files[name])


YEAR_STUDY = """kind = "adequacy"
network.file = "case.m"
reliability.units = "units.csv"
[load]
profile = "load.csv"
[adequacy]
series = "series.csv"
maintenance = "maintenance.csv"
rate_factors = "factors.csv"
plants.wind = { bus = 10, capacity_mw = 30 }
storage.cell = { bus = 20, power_mw = 5, energy_mwh = 10, efficiency = 0.5 }
interfaces.west = { branches = ["10-20", "30-10"], limit_mw = 90 }
"""
CHANGES = "".join(
    f"{hour} 0 CT_TAREALOAD {area} CT_LOAD_ALL_P CT_REP 90.5;\n"
    for hour in (1, 2)
    for area in (1, 2)
)
YEARS = [
    {
        "study.toml": YEAR_STUDY,
        "load.csv": "time,area 1,2\n2030-01-01 00:00,30,100\n2030-01-01 01:00,60.5,200\n",
        "series.csv": "year,month,day,hour,wind,10:1 MW\n2030,1,1,1,0.5,90\n2030,1,1,2,1,20\n",
        "maintenance.csv": "bus,id,first_hour,hours,start\n10,1,2,1,\n20,1,,1,2030-01-01\n",
        "factors.csv": "month,units\n" + "".join(f"{month},1.5\n" for month in range(1, 13)),
    },
    {
        "study.toml": 'kind = "adequacy"\nnetwork.file = "case.m"\nload.profile = "changes.m"\n',
        "changes.m": f"chgtab = [\n{CHANGES}];\n",
    },
    {"study.toml": 'kind = "adequacy"\nnetwork.file = "SourceData"\n', **GMLC},
]


@pytest.mark.parametrize(
    ("which", "name"),
    [(at, name) for at, own in enumerate(YEARS) for name in own if not at or name != "study.toml"],
)
def test_a_damaged_file_of_a_year(in_tmp, which, name):
    for each, text in {
        "case.m": case_text(**ring()),
        "units.csv": RING_UNITS,
        **YEARS[which],
    }.items():
        Path(each).parent.mkdir(parents=True, exist_ok=True)
        Path(each).write_text(text, "utf-8")

    def check(text):
        Path(name).write_text(text, "utf-8")
        gridrisk.load_study("study.toml").plans()

    only_input_errors(check, YEARS[which][name])


def test_a_damaged_pras_file(in_tmp, monkeypatch):
    monkeypatch.setattr("gridrisk.inputs.pras.PATIENCE_S", 3)
    study = write_pras(path := in_tmp / "two.pras")
    whole, refused = path.read_bytes(), 0
    filled = [at for at, byte in enumerate(whole) if byte]
    for seed in range(TRIES // 5):
        data, chance = bytearray(whole), random.Random(seed)
        data[chance.choice(filled)] = chance.randrange(256)
        path.write_bytes(data)
        try:
            gridrisk.load_study(study).plans()
        except InputError:
            refused += 1
    assert refused


def test_a_damaged_workbook():
    book = workbook(Units=[["bus", "FOR"], [10, (0.1, "0%")], [20, "2%"]])
    xml = zipfile.ZipFile(io.BytesIO(book)).read("xl/worksheets/sheet1.xml").decode()
    only_input_errors(
        lambda text: read_values(with_sheet_xml(book, lambda _: text.encode()), UNIT_COLUMNS), xml
    )


def test_damaged_dates():
    text = "start;end\n2024-03-04T18:00;25.03.2024 6:00 pm\n45355.75;4 Mar 24 24:00\n"
    columns = [Column("start", Holds.TIME), Column("end", Holds.TIME)]
    only_input_errors(lambda text: read_values(text, columns), text)


def cuts_that_are_read(text, read_text):
    lines, found = text.splitlines(True), []
    for kept in range(len(lines) + 1):
        with suppress(InputError):
            found.append(read_text("".join(lines[:kept])))
    return found


@pytest.mark.parametrize("version", range(30, 36))
def test_a_raw_file_cut_at_any_line_is_refused_or_whole(version):
    found = cuts_that_are_read(full_raw(version), read)
    assert 2 <= len(found) <= 3
    assert len(set(map(network_json, found))) == 1


@pytest.mark.parametrize("case", ["case9", "case15da", "case10ba"])
def test_a_matpower_case_cut_at_any_line_is_refused_or_lacks_only_costs(case):
    def without_costs(text):
        return network_json(read_matpower(text, case)).partition('"costs"')[0]

    assert len(set(cuts_that_are_read((CASES / f"{case}.m").read_text(), without_costs))) == 1
