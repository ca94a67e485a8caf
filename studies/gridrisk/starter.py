"""A first study for a user's network: a commented study file, and outage tables to edit."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from string import Template

import pandas as pd

from gridrisk.errors import InputError, listed
from gridrisk.examples import STUDY_FILE
from gridrisk.inputs.network import read_network
from gridrisk.inputs.rate_columns import TYPICAL
from gridrisk.options import ReliabilityOptions
from gridrisk.report.formats import csv_file
from gridrisk.saving import save_new
from gridrisk_tasks.network.model import Network

_STUDY = Template("""\
# Check this study with `gridrisk check $study`, then run it with `gridrisk run $study`.
# A line that starts with # shows a default or an example. Remove the # to use it.
kind = "$kind"
title = $title

[network]
file = $file
rating = "A"                # The case has: $ratings.
# rating_scale = 1.0        # Multiplies every rating.
# subsystems = "case.sub"   # For the subsystems that .con and .mon files name.

[reliability]
# The rates in these tables are typical ones, not your own. As you replace each, change its source.
units = "units.csv"
branches = "branches.csv"
# common_mode = "towers.csv"  # Branches that fail together.

[$kind]
$options""")
_OUTAGES = """\
# flow = "ac"               # Or "dc".
# outage_depth = 1          # How many are out at once.
{}
# [$kind.open]
# min_kv = 100              # Only these branches go out. Or: areas = [$area]
"""
_OPTIONS = {
    "composite": _OUTAGES.format("""\
# method = "convolution"    # Or "sampling", or "enumeration" for a few units.
# shedding = "area"         # Or "bus".
# load_levels = [70, 80, 90, 100]  # In per cent of installed capacity.
# monitor = "case.mon"      # The branches whose overloads count.
"""),
    "contingency": _OUTAGES.format("""\
# emergency_rating = "A"    # The rating after an outage.
# slack = "reference"       # Or "distributed".
# contingencies = "case.con"  # Your own list, or a table.
# monitor = "case.mon"      # The branches and voltages that count.
"""),
    "adequacy": """\
# flow = "dc"               # Or "transport", "none".
# method = "sequential"     # Or "sampling"; or "exact", where flow is "none".
most_years = 100            # Raise it once you have seen how long these take.
# precision = 0.02          # Stop when the standard error of EUE is this share of it.

[load]
# peak_mw = 1000            # Without a profile, the load is the same all year.
# profile = "load.csv"      # A row for each hour, with a column per_unit, or MW for each area.
""",
    "cascade": """\
# flow = "dc"               # Or "ac".
# load_scale = [0.8, 1.0]   # Shares of the case's load, equally likely.
# trip_loading = 100        # In per cent of the rating.
# certain_trip_loading = 150  # The chance of a trip then rises between the two.
# hidden_failure_probability = 0.005  # Without these two, protection never fails.
# stuck_breaker_probability = 0.001
# redispatch = false        # Whether an operator relieves overloads.
# precision = 0.05          # Stop when the standard error of the risk is this share of it.
""",
}


def write_starter(case: str, folder: Path, kind: str) -> tuple[Path, Network]:
    """Replaces no file. Returns the study file, and the network that was read."""
    if kind not in _OPTIONS:
        raise InputError(f"--kind {kind}: choose from {listed(_OPTIONS)}.")
    network, typical = read_network(case), ReliabilityOptions()
    study = _STUDY.substitute(
        study=STUDY_FILE,
        kind=kind,
        title=_quoted(Path(case.removeprefix("matpower:")).stem),
        file=_quoted(_seen_from(folder, case)),
        ratings=", ".join(network.rating_names),
        options=Template(_OPTIONS[kind]).substitute(kind=kind, area=_quoted(network.area_names[0])),
    )
    contents = {
        STUDY_FILE: study.encode(),
        "units.csv": _csv(_unit_rows(network, typical)),
        "branches.csv": _csv(_branch_rows(network, typical)),
    }
    save_new(folder, contents)
    return folder / STUDY_FILE, network


def _seen_from(folder: Path, case: str) -> str:
    path = Path(case).expanduser()
    if not path.exists():
        return case
    if path.is_absolute() or path.resolve().anchor != folder.resolve().anchor:
        return path.resolve().as_posix()
    return Path(os.path.relpath(path.parent.resolve() / path.name, folder.resolve())).as_posix()


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "")


def _unit_rows(network: Network, typical: ReliabilityOptions) -> Iterator[list[object]]:
    yield ["bus", "id", "forced_outage_rate", "mttr_h", "source", "note"]
    units, buses = network.units, network.buses
    for at in map(int, units.in_service.nonzero()[0]):
        bus = units.bus_index[at]
        about = [buses.name[bus], f"{units.capacity_mw[at]:g} MW", units.fuel[at]]
        rates = [typical.typical_unit_rate, typical.typical_unit_repair_h]
        yield [buses.number[bus], units.id[at], *rates, TYPICAL, " ".join(filter(None, about))]


def _branch_rows(network: Network, typical: ReliabilityOptions) -> Iterator[list[object]]:
    branches, buses = network.branches, network.buses
    third = ["third_bus"] if network.windings else []
    yield [
        "from_bus",
        "to_bus",
        *third,
        "circuit",
        "outages_per_year",
        "repair_h",
        "source",
        "note",
    ]
    for at in sorted(set(network.fails_as[branches.in_service].tolist())):
        ends = [branches.from_index[at], branches.to_index[at]]
        numbers = [*buses.number[ends], *[""] * len(third)]
        if at in network.windings:
            ends = list(branches.from_index[network.windings[at]])
            numbers = branches.winding_of[at].partition(":")[0].split("-")
        sort = "transformer" if branches.is_transformer[at] else "line"
        rates = [getattr(typical, f"typical_{sort}_{x}") for x in ("outages_per_year", "repair_h")]
        kv = "/".join(dict.fromkeys(f"{each:g}" for each in buses.base_kv[ends]))
        about = f"{' - '.join(filter(None, buses.name[ends]))} {kv} kV {sort}".strip()
        yield [*numbers, branches.circuit[at], *rates, TYPICAL, about]


def _csv(rows: Iterator[list[object]]) -> bytes:
    header = next(rows)
    return csv_file(pd.DataFrame(rows, columns=header))
