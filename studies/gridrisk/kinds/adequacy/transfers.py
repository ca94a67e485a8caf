"""The limits on moving power: branch ratings, DC links and interfaces."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from gridrisk.errors import counted, suggest
from gridrisk.inputs.equipment import NoMatchError
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.supplied import Interface, Rates, SuppliedYear
from gridrisk.kinds.adequacy.equipment_options import InterfaceOptions
from gridrisk.kinds.adequacy.options import AdequacyOptions
from gridrisk.kinds.adequacy.source import live_bus
from gridrisk.kinds.adequacy.timeline import Timeline
from gridrisk_tasks.adequacy.grid import Limits, Links
from gridrisk_tasks.network.model import Network


@dataclass(frozen=True, eq=False, kw_only=True)
class Transfers:
    network: Network
    """On a copper plate it has no branches."""
    limits: Limits
    interface_names: list[str]
    link_rates: dict[str, Rates]
    """By each link's name, in order."""
    idle_links: list[str]
    """Those that a copper plate has no use for."""


def load_transfers(
    options: AdequacyOptions, grid: Grid, year: SuppliedYear, timeline: Timeline, reading: Reading
) -> Transfers:
    links, link_rates = _links(options, grid, reading)
    own = [
        _interface(*each, list(link_rates), grid, reading) for each in options.interfaces.items()
    ]
    interfaces, rows = [*year.interfaces, *own], grid.energised.branch_rows.tolist()
    network, rating_mw, idle_links = grid.network, grid.rating_mw, []
    if options.flow == "none":
        idle_links = list(link_rates)
        network = replace(network, branches=network.branches.take(np.zeros(0, dtype=np.int64)))
        links = Links(*(each[:0] for each in links))  # type: ignore[arg-type]
        interfaces, rows, link_rates, rating_mw = [], [], {}, rating_mw[:0]
    members = sparse.dok_array((len(interfaces), len(rows) + len(link_rates)))
    column = {member: at for at, member in enumerate([*rows, *link_rates])}
    for at, interface in enumerate(interfaces):
        for member, sign in (*interface.branches.items(), *interface.links.items()):
            if member in column:
                members[at, column[member]] = sign
    shares = [year.rating_shares.get(row, (1.0, 1.0)) for row in rows]
    shares += [(each.forward_mw, each.backward_mw) for each in interfaces]
    sizes = np.append(rating_mw, np.ones(len(interfaces)))
    limits = Limits(
        forward_mw=timeline.varying([each[0] for each in shares], sizes),
        backward_mw=timeline.varying([each[1] for each in shares], sizes),
        interfaces=members.tocsr(),
        links=links,
    )
    names = [each.name for each in interfaces]
    return Transfers(
        network=network,
        limits=limits,
        interface_names=names,
        link_rates=link_rates,
        idle_links=idle_links,
    )


def _links(
    options: AdequacyOptions, grid: Grid, reading: Reading
) -> tuple[Links, dict[str, Rates]]:
    filed, numbers, rates = grid.network.dc_links, grid.network.buses.number, dict[str, Rates]()
    ends, sizes = (
        [*zip(filed.from_index, filed.to_index, strict=True)],
        [*zip(filed.max_mw, -filed.min_mw, strict=True)],
    )
    for (near, far), row in zip(ends, grid.energised.link_rows.tolist(), strict=True):
        pair = f"dc {numbers[near]}-{numbers[far]}:"
        name = f"{pair}{1 + sum(each.startswith(pair) for each in rates)}"
        rates[name] = grid.supplied.link_rates.get(row, Rates())
    if len(filed) and options.flow != "none":
        failing = "" if grid.supplied.link_rates else ", and never fails"
        reading.findings.notice(
            f"{counted(len(filed), 'DC link')} in {grid.equipment.file}: each is set at will "
            f"between 0 and its limits, has no losses{failing}."
        )
    for name, link in options.links.items():
        key = f"adequacy.links.{name}"
        near = live_bus(link.from_bus, f"{key}.from_bus", grid, reading)
        ends.append((near, live_bus(link.to_bus, f"{key}.to_bus", grid, reading)))
        sizes.append(
            (link.capacity_mw, link.capacity_mw if link.reverse_mw is None else link.reverse_mw)
        )
        rates[name] = Rates.counted(link.outages_per_year, link.repair_h)
    buses = np.array(ends, dtype=np.int64).reshape(-1, 2).T.copy()
    size_mw = np.array(sizes, dtype=np.float64).reshape(-1, 2).T.clip(min=0).copy()
    return Links(buses[0], buses[1], size_mw[0], size_mw[1]), rates


def _interface(
    name: str, options: InterfaceOptions, links: list[str], grid: Grid, reading: Reading
) -> Interface:
    key, whole, signs = f"adequacy.interfaces.{name}", grid.equipment.network, {}
    for label in options.branches:
        try:
            for row in grid.equipment.branches_named(label):
                if whole.branches.winding_of[row] and "/" not in label:
                    raise NoMatchError(
                        "a three-winding transformer has three flows. Name a winding."
                    )
                first = int(
                    label.rpartition("/")[2]
                    if whole.branches.winding_of[row]
                    else label.partition("-")[0]
                )
                signs[row] = (
                    1 if whole.buses.number[whole.branches.from_index[row]] == first else -1
                )
        except NoMatchError as error:
            reading.refuse_option(f"{key}.branches", f"names {label}, but {error}")
    for link in options.links:
        if link.removeprefix("-") not in links:
            advice = suggest(link, links) if links else "Add it under adequacy.links."
            reading.refuse_option(f"{key}.links", f"names {link}, which is no link. {advice}")
    return Interface(
        name=name,
        branches=signs,
        links={link.removeprefix("-"): -1 if link[:1] == "-" else 1 for link in options.links},
        forward_mw=options.limit_mw,
        backward_mw=options.limit_mw if options.reverse_mw is None else options.reverse_mw,
    )
