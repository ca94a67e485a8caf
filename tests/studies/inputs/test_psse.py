import itertools
import math

import numpy as np
import pytest

import gridrisk
from gridrisk import InputError
from gridrisk_tasks.contingency.base_case import Rules, solve_base_case
from gridrisk_tasks.loadflow.ac import AcGrid
from gridrisk_tasks.loadflow.problem import link_injection_mw
from tests.support.cases import network_of, ring
from tests.support.raw_cases import (
    MULTI_TERMINAL,
    raw_text,
    read,
    ring_with,
    three_windings,
    write_raw_study,
)

VERSIONS = range(30, 36)


def admittance(network):
    return AcGrid(network).admittance.toarray()


def told(network, words):
    return any(words in notice for notice in network.notices)


@pytest.mark.parametrize("version", VERSIONS)
def test_each_version_gives_the_network_that_matpower_does(version):
    case = ring()
    case["bus"][2][5] = 12
    expected, network = network_of(case), read(ring_with(version))
    assert admittance(network) == pytest.approx(admittance(expected), abs=1e-12)
    assert list(network.branch_labels) == list(expected.branch_labels[[0, 1, 2, 3, 6, 4, 5]])
    assert list(network.unit_labels) == list(expected.unit_labels)
    for table, columns in {
        "buses": ("number", "kind", "base_kv", "load_mw", "load_mvar"),
        "units": ("capacity_mw", "output_mw", "voltage_pu", "max_mvar", "in_service"),
    }.items():
        for column in columns:
            ours, theirs = (vars(vars(each)[table])[column] for each in (network, expected))
            assert list(ours) == list(theirs)
    assert (network.buses.name[0], network.buses.zone[1], network.buses.owner[2]) == (
        "B10",
        "20",
        "7",
    )
    assert list(network.buses.area) == ["WEST"] * 2 + ["EAST"] * 3
    more = [np.inf] * 8 + [77] if version >= 34 else []
    assert list(network.branches.ratings_mva[0]) == [60, 120, 180, *more]


@pytest.mark.parametrize(("line_end", "encoding"), [("\r", "cp1252"), ("\r\r\n", "utf-16")])
def test_a_blank_title_line_outlives_any_line_end(tmp_path, line_end, encoding):
    text = ring_with().replace("B10", "Süd").replace("\n", line_end)
    (tmp_path / "case.RAW").write_bytes(text.encode(encoding))
    assert gridrisk.read_network(tmp_path / "case.RAW").buses.name[0] == "Süd"


def test_any_of_twelve_ratings_and_an_area_by_number_can_be_chosen(tmp_path):
    options = "emergency_rating = 12\nopen.areas = 1"
    study = write_raw_study(tmp_path, options=options, text=ring_with(35))
    inputs = gridrisk.load_study(study, {"network.rating": 2}).points[0].inputs
    assert (inputs.normal.rating_mva[0], inputs.emergency.rating_mva[0]) == (120, 77)
    assert "40-50:1" not in inputs.element_labels[inputs.singles]


def test_fields_part_at_blanks_or_commas_and_names_hold_anything():
    text = ring_with(bus=["""  60 'O'HARE, /1' 1.15D2  1,,2 / a comment, with 'quotes"""])
    buses = read(text).buses
    assert (buses.name[-1], buses.base_kv[-1], buses.zone[-1]) == ("O'HARE, /1", 115, "2")


BASE_KV, NOMINAL_KV, TAPPED_KV = np.array([[230, 115, 13.8], [240, 110, 14], [236, 118, 13.5]])
OWN_MVA, ANGLE_DEG = (150, 40, 60), (3, 0, -30)
BETWEEN = np.array([0.004 + 0.12j, 0.003 + 0.07j, 0.005 + 0.11j])
"""On their own MVA."""
CORE_WATTS, CORE_AMPS_PU = 90e3, 0.004
CORE_SIEMENS = complex(0.09, -math.sqrt((CORE_AMPS_PU * 150) ** 2 - 0.09**2)) / 240**2


def coded_transformer(windings, cw, cz, cm):
    ratio = {1: TAPPED_KV / BASE_KV, 2: TAPPED_KV, 3: TAPPED_KV / NOMINAL_KV}[cw]
    measured = [
        {
            1: (z.real * 100 / s, z.imag * 100 / s),
            2: (z.real, z.imag),
            3: (z.real * s * 1e6, abs(z)),
        }[cz]
        + (s,)
        for z, s in zip(BETWEEN, OWN_MVA, strict=True)
    ]
    core_pu = CORE_SIEMENS * 230**2 / 100
    core = (core_pu.real, core_pu.imag) if cm == 1 else (CORE_WATTS, CORE_AMPS_PU)
    lines = [
        (1, 2, 3 if windings == 3 else 0, "'1'", cw, cz, cm, *core),
        sum(measured[: 3 if windings == 3 else 1], ()),
        *list(zip(ratio, NOMINAL_KV, ANGLE_DEG, strict=True))[:windings],
    ]
    buses = [f"{n}, '', {kv}" for n, kv in enumerate(BASE_KV[:windings], 1)]
    return {"BUS": buses, "TRANSFORMER": [", ".join(map(str, line)) for line in lines]}


@pytest.mark.parametrize(
    ("windings", "cw", "cz", "cm"), list(itertools.product((2, 3), (1, 2, 3), (1, 2, 3), (1, 2)))
)
def test_every_code_gives_the_transformer_of_the_short_circuit_tests(windings, cw, cz, cm):
    found = admittance(read(raw_text(coded_transformer(windings, cw, cz, cm))))
    if windings == 3:
        found = found[:3, :3] - np.outer(found[:3, 3], found[3, :3]) / found[3, 3]
    found[0, 0] -= CORE_SIEMENS * 230**2 / 100
    # Seen from behind the ideal windings, each pair has its measured impedance, the third open.
    turns = (TAPPED_KV / BASE_KV * np.exp(1j * np.radians(ANGLE_DEG)))[:windings]
    inner = turns.conj()[:, None] * found * turns
    assert inner.sum(axis=1) == pytest.approx(0, abs=1e-9)
    for pair in range(3 if windings == 3 else 1):
        kept = np.delete(np.arange(windings), (pair + 1) % 3)
        impedance = np.linalg.inv(inner[np.ix_(kept, kept)]).diagonal()[list(kept).index(pair)]
        assert impedance == pytest.approx(BETWEEN[pair] * 100 / OWN_MVA[pair], rel=1e-9)


@pytest.mark.parametrize(
    ("status", "on"), [(0, ""), (1, "10 40 50"), (2, "10 50"), (3, "10 40"), (4, "40 50")]
)
def test_a_status_switches_the_windings(status, on):
    network = read(ring_with(transformer=three_windings(status)))
    assert [x for x in network.branch_labels[network.branches.in_service] if "/" in x] == [
        f"10-40-50:T1/{bus}" for bus in on.split()
    ]


@pytest.mark.parametrize(
    ("version", "table", "factor"),
    [
        (33, ["4, 0.9, 1.2, 1.1, 0.8"], 0.9),
        (33, ["4, -20, 1.5, 0, 1, 20, 1.5, 0, 0"], 1.25),
        (35, ["4" + ", 0.5, 1, 0" * 5 + ", 1.0, 1, 0", "1.1, 2, 0.2, 0, 0, 0"], 1.5 + 0.1j),
    ],
)
def test_an_impedance_is_corrected_for_its_ratio_or_angle(version, table, factor):
    winding = "1.05, 0, 10" + "," * (11 if version == 33 else 21) + "4"
    lines = ["10, 50, 0, '1'", "0, 0.1", winding, "1"]
    branches = read(ring_with(version, transformer=lines, impedance_correction=table)).branches
    found = complex(branches.resistance_pu[-1], branches.reactance_pu[-1])
    assert found == pytest.approx(0.1j * factor)


def test_loads_and_shunts_add_up_at_the_filed_voltage():
    network = read(
        ring_with(
            34,
            bus=["60, '', 115, 1, 2, 1, 1, 0.9"],
            load=["60,'1',1,2,1, 10,1, 20,2, 30,-3, 1,1,0, 5,4,1", "60,'2',0,2,1, 99,99"],
            fixed_shunt=["60,'1',1,2,30", "60,'2',0,2,30"],
            switched_shunt=["60,1,0,1,,,,,,-7", "60,1,0,0,,,,,,-7"],
            induction_machine=["60,'1',1,1,2,1,1,1,1,1,5,4.16,2,1.5"],
        )
    )
    bus = network.buses.take(np.array([-1]))
    assert bus.load_mw == pytest.approx(10 + 18 + 24.3 - 5 + 1.5)
    assert bus.load_mvar == pytest.approx(1 + 1.8 + 2.43 - 4)
    assert (bus.shunt_mw, bus.shunt_mvar) == (2, 23)
    assert told(network, "varies with voltage") and told(network, "induction machine at bus 60")


def test_a_line_reactor_belongs_to_its_line():
    line = "10, 50, '1', 0, 1e9, 0, 0,0,0, 0.01,-0.2, 0,-0.3"
    change = admittance(read(ring_with(branch=[line]))) - admittance(network := read(ring_with()))
    assert change == pytest.approx(np.diag([0.01 - 0.2j, 0, 0, 0, -0.3j]), abs=1e-8)
    assert list(read(ring_with(branch=[line])).buses.shunt_mvar) == list(network.buses.shunt_mvar)


def dc_line(mode, demand, compounding=0):
    ends = [f"{bus}, 1, 30, 5, 0, 0, 100, 1, 1" for bus in (20, 50)]
    return ring_with(two__terminal_dc=[f"'DC', {mode}, 10, {demand}, 100, 0, {compounding}", *ends])


@pytest.mark.parametrize(
    ("text", "sent", "received"),
    [
        (dc_line(1, 20.4), 20.4, 20),
        (dc_line(1, -20), 20.4, 20),
        (dc_line(2, 200), 20.4, 20),
        (dc_line(1, 20, compounding=10), 20, 19.6),
    ],
    ids=["rectifier's power", "inverter's power", "current", "compounded"],
)
def test_a_dc_line_carries_its_schedule_and_holds_no_voltage(text, sent, received):
    network = read(text)
    assert [*network.dc_links.sent_mw, *network.dc_links.received_mw] == pytest.approx(
        [sent, received]
    )
    # With no overlap, the power factor is the DC voltage over that of a bridge with no delay.
    drawn_mvar = received * math.tan(math.acos(received / 0.2 / (300 * 2**0.5 / math.pi)))
    assert network.buses.load_mvar[-1] == pytest.approx(5 + drawn_mvar)
    voltage_pu = solve_base_case(network, Rules(limits_reactive=True)).voltage_pu
    assert abs(voltage_pu[1]) == pytest.approx(1.02)
    taken = AcGrid(network).injection_mva(voltage_pu)[-1]
    assert taken == pytest.approx(complex(received - 30, -5 - drawn_mvar))


def test_a_multi_terminal_line_is_balanced_by_the_converter_that_holds_its_voltage():
    network = read(ring_with(multi__terminal_dc=MULTI_TERMINAL))
    assert list(link_injection_mw(network)) == [-30, 0, 18, 0, 12]
    assert network.buses.load_mvar[-1] == pytest.approx(5 + 12 * (18 / math.pi**2 - 1) ** 0.5)
    assert told(network, "multi-terminal DC line MT is fixed transfers")


def test_a_vsc_line_feeds_its_set_power_and_pays_its_losses():
    lines = ["'V', 1, 5", "50, 2, 2, 20, 0.8, 100, 0.5", "30, 1, 1, 100, 1.01, 0, 0, 50"]
    network = read(ring_with(vsc_dc_line=lines))
    links = network.dc_links
    assert (links.from_index, links.from_voltage_pu) == (2, 1.01)
    assert [*links.sent_mw, *links.received_mw] == pytest.approx([20 + 0.2 + 0.2 + 0.05, 20])
    assert network.buses.load_mvar[-1] == pytest.approx(5 - 15)


def test_what_the_model_lacks_is_named():
    network = read(
        ring_with(
            34,
            generator=["30,'X',5", "20,'R',5,0,9,-9,1.07,30"],
            branch=["30, 30, '1', 0, 0.1"],
            system_switching_device=["30, 50, '@1', 0.0001"],
            facts_device=["'STATCOM', 30, 0, 1", "'OFF', 30, 0, 0"],
            gne=["'G', 'MODEL', 1, 30, 1, 0, 0", "0, 1, 30", "0"],
            substation=["1, 'S', 0, 0, 0", "0 / END OF SUBSTATION NODE DATA"],
        )
    )
    for words in (
        *("unit 30:X is taken as out", "unit 20:R holds its own bus", "from bus 30 to itself"),
        *("device 30-50:@1", "device STATCOM is left", "GNE device G"),
        *("within substations", "switched shunt at bus 30"),
    ):
        assert told(network, words), words
    assert (network.units.in_service[-2], network.units.voltage_pu[-1]) == (False, 1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0, 100.0, 33", "0, 100.0, 29", "line 1: this is version 29"),
        ("0, 100.0, 33", "1, 100.0, 33", "line 1: this file holds changes"),
        ("0, 100.0, 33, 0, 0, 50.0", "0, 100.0", "ends the fixed shunt data, but version 30"),
        ("'B20 ',230", "'B20 ,230", "line 5: a quote is not closed"),
        ("20,'B20 '", "10,'B20 '", "line 5: an earlier bus has the number 10"),
        (",,,120,30", ",,,12O,30", "line 11: PL in this load record is 12O"),
        (",,,120,30", ",,,nan,30", "line 11: PL in this load record is nan"),
        ("30,'1',1,,", "31,'1',1,,", "line 11: there is no bus 31"),
        ("10,'2'", "10,'1'", "line 17: an earlier unit at bus 10 has the id 1"),
        ("0.02, 0.15,", "0.02,,", "line 23: X in this branch record is missing"),
        ("30, 40, 0, '1 ', 1", "30, 40, 0, '1 ', 7", "line 27: CW in this transformer record is 7"),
        ("1.04, 0,", "0, 0,", "line 29: WINDV in this winding record is 0"),
        ("0 / END OF LOAD DATA, BEGIN FIXED SHUNT DATA\n", "", "has the load data here"),
    ],
)
def test_a_fault_is_named_with_its_line(old, new, message):
    assert ring_with().count(old) == 1
    with pytest.raises(InputError, match=message):
        read(ring_with().replace(old, new))


@pytest.mark.parametrize("version", [31, 33, 34, 35])
@pytest.mark.parametrize(
    ("mode", "factor", "mvar"),
    [(1, 0.8, [5, -99, 99]), (2, 0.8, [5, -30, 30]), (3, 0.8, [30] * 3), (3, -0.8, [-30] * 3)],
)
def test_a_wind_machine_takes_its_reactive_limits_from_its_power_factor(
    version, mode, factor, mvar
):
    extra = "0," if version == 35 else ""
    line = f"20,'W',40,5,99,-99,1.02,0,{extra}100,0,1,0,0,1,1,100,50,0,{extra}1,1,0,1,0,1,0,1,"
    units = read(ring_with(version, generator=[f"{line}{mode},{factor}"])).units
    assert [units.output_mvar[-1], units.min_mvar[-1], units.max_mvar[-1]] == pytest.approx(mvar)
    with pytest.raises(InputError, match="WPF in this generator record is 95, but a power factor"):
        read(ring_with(version, generator=[f"{line}2,95"]))
