"""Small networks of our own, written as PSS/E RAW text."""

from gridrisk.inputs.psse import read_raw
from tests.support.cases import ring

_AFTER_AREAS = [
    *("TWO-TERMINAL DC", "VSC DC LINE", "IMPEDANCE CORRECTION", "MULTI-TERMINAL DC"),
    *("MULTI-SECTION LINE", "ZONE", "INTER-AREA TRANSFER", "OWNER", "FACTS DEVICE"),
]
MULTI_TERMINAL = [
    "'MT', 3, 1, 1, 1, 30",
    *(
        f"{bus}, 1, 30, 5, 0, 0, 100,,,,,, {value}"
        for bus, value in ((10, 30), (30, 100), (50, -12))
    ),
    "1, 10",
    "1, 1",
]


def section_names(version):
    if version == 30:
        first = ["BUS", "LOAD", "GENERATOR", "BRANCH", "TRANSFORMER", "AREA"]
        return [*first, *_AFTER_AREAS[:2], "SWITCHED SHUNT", *_AFTER_AREAS[2:]]
    switches = ["SYSTEM SWITCHING DEVICE"] if version >= 34 else []
    last = ["SWITCHED SHUNT", "GNE", "INDUCTION MACHINE", "SUBSTATION"][: version - 30]
    first = ["BUS", "LOAD", "FIXED SHUNT", "GENERATOR", "BRANCH", *switches, "TRANSFORMER", "AREA"]
    return [*first, *_AFTER_AREAS, *last]


def raw_text(sections, version=33):
    """`sections` has the lines of each, by the name in its closing comment."""
    lines, names = [f"0, 100.0, {version}, 0, 0, 50.0 / a small case", "Title", ""], []
    if version >= 34:
        lines.append("GENERAL, THRSHZ=0.0001")
        names.append("SYSTEM-WIDE")
    names += section_names(version)
    for name, following in zip(names, [*names[1:], None], strict=True):
        lines += sections.get(name, [])
        lines.append(f"0 / END OF {name} DATA" + (f", BEGIN {following} DATA" if following else ""))
    return "\n".join([*lines, "Q", ""])


def ring_sections(version=33):
    """The ring of `cases`, with a capacitor of 12 Mvar switched in at bus 30."""
    case, lines, transformers, circuits = ring(), [], [], {}
    more = ", 0" * 8 + ", 77" if version >= 34 else ""
    for start, end, r, x, b, *ratings, tap, shift, _ in case["branch"]:
        circuit = circuits[ends] = circuits.get(ends := frozenset((start, end)), 0) + 1
        rated = ", ".join(map(str, ratings)) + more
        if tap:
            transformers += [f"{start}, {end}, 0, '{circuit} ', 1, 1, 1, 0, 0, 2, 'T', 1"]
            transformers += [f"{r}, {x}, 100", f"{tap}, 0, {shift}, {rated}", "1.0, 0"]
        else:
            name = "'a line', " if version >= 34 else ""
            lines.append(f"{start}, {-end}, '{circuit}', {r}, {x}, {b}, {name}{rated}, 0,0,0,0, 1")
    bus = "{0},'B{0} ',{9},{1},{6},{0},7,1.0,0.0"
    if version == 30:
        bus = "{0},'B{0} ',{9},{1},0,0,{6},{0},1.0,0.0,7"
    node = "0, " if version == 35 else ""
    shunt = {30: "30,1,1.1,.9,0,100,' ',12", 35: "30,'1',1,0,1,1.1,.9,0,0,100,' ',12"}
    shunt[31] = shunt[30]
    return {
        "BUS": [bus.format(*row) for row in case["bus"]],
        "LOAD": [f"{row[0]},'1',1,,,{row[2]},{row[3]}" for row in case["bus"] if row[2]],
        "GENERATOR": [
            f"{row[0]},'{id_}',{row[1]},0,999,-999,{row[5]},0,{node}100,0,1,0,0,1,1,100,{row[8]},0"
            for id_, row in zip("1211", case["gen"], strict=True)
        ],
        "BRANCH": lines,
        "TRANSFORMER": transformers,
        "AREA": ["1, 10, 0, 10, 'WEST  '", "2, 0, 0, 10, 'EAST'"],
        "SWITCHED SHUNT": [shunt.get(version, "30,1,0,1,1.1,.9,0,100,' ',12")],
    }


def ring_with(version=33, **more):
    """More lines by section, with _ in a name for a space and __ for a hyphen."""
    sections = ring_sections(version)
    for key, lines in more.items():
        name = key.upper().replace("__", "-").replace("_", " ")
        sections[name] = [*sections.get(name, []), *lines]
    return raw_text(sections, version)


def three_windings(status=1):
    """Between buses 10, 40 and 50 of the ring. Its star has 0.05, 0.1 and 0.15 per unit."""
    return [
        f"10, 40, 50, 'T1', 1, 1, 1, 0, 0, 2, 'THREE', {status}",
        "0, 0.15, 100, 0, 0.25, 100, 0, 0.2, 100, 1.0, 0.0",
        "1.02, 0, 0, 50, 60, 70",
        "1.0, 0, 0, 40, 50, 60",
        "0.99, 0, 0, 30, 40, 50",
    ]


def read(text):
    return read_raw(text, "case.raw")


def write_raw_study(folder, kind="contingency", options="", text=None, **files):
    """The ring with its three-winding transformer. `a_con` is written as a.con."""
    (folder / "case.raw").write_text(text or ring_with(transformer=three_windings()))
    for name, content in files.items():
        (folder / name.replace("_", ".")).write_text(content)
    subsystems = 'subsystems = "a.sub"' if "a_sub" in files else ""
    study = f'kind = "{kind}"\n[network]\nfile = "case.raw"\n{subsystems}\n[{kind}]\n{options}\n'
    (folder / "study.toml").write_text(study)
    return folder / "study.toml"
