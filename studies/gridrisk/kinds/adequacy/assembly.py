"""From a study's sources to the arrays that kernels take."""

import numpy as np

from gridrisk.errors import suggest
from gridrisk.inputs.reading import Reading
from gridrisk.kinds.adequacy.options import Credit
from gridrisk.kinds.adequacy.source import Source
from gridrisk.kinds.adequacy.timeline import Timeline
from gridrisk_tasks.adequacy.credit import Resource
from gridrisk_tasks.adequacy.system import Loads, Rating, Sources, Stores, Varying

_UNLESS_GIVEN = {
    Rating.INFLOW_MW: 0.0,
    Rating.CHARGE_EFFICIENCY: 1.0,
    Rating.DISCHARGE_EFFICIENCY: 1.0,
    Rating.KEPT_PER_STEP: 1.0,
}


def build_sources(fleet: list[Source], timeline: Timeline) -> Sources:
    capacity_mw = np.array([0.0 if each.store else each.capacity_mw for each in fleet])
    return Sources(
        bus=np.array([each.bus for each in fleet], dtype=np.int64),
        capacity_mw=timeline.varying([each.share for each in fleet], capacity_mw),
        derated_share=np.array([each.derated_mw / (each.capacity_mw or 1) for each in fleet]),
    )


def build_stores(fleet: list[Source], loads: Loads, timeline: Timeline, reading: Reading) -> Stores:
    stores = {at: each.store for at, each in enumerate(fleet) if each.store}
    load_at = {bus: at for at, bus in enumerate(loads.bus.tolist())}
    for at, store in stores.items():
        if store.is_demand and fleet[at].bus not in load_at:
            key = f"adequacy.demand_response.{store.name}.bus"
            reading.refuse_option(key, "has no load to lower. Choose a bus with load.")
    ratings = timeline.varying(
        [(_UNLESS_GIVEN | store.ratings)[each] for store in stores.values() for each in Rating]
    )
    lowered = [load_at.get(fleet[at].bus, -1) if s.is_demand else -1 for at, s in stores.items()]
    return Stores(
        source=np.array(list(stores), dtype=np.int64),
        ratings=Varying(
            ratings.value.reshape(-1, len(Rating)), ratings.column.reshape(-1, len(Rating))
        ),
        initial_mwh=np.array([each.initial_mwh for each in stores.values()], dtype=np.float64),
        load=np.array(lowered, dtype=np.int64),
        refills_daily=np.array([each.refills_daily for each in stores.values()], dtype=np.bool_),
        yearly_mwh=np.array([each.yearly_mwh for each in stores.values()], dtype=np.float64),
    )


def add_stand_ins(credit: Credit, fleet: list[Source], reading: Reading) -> Resource | None:
    """Adds to `fleet` a firm source, of no capacity as yet, beside each that is credited."""
    chosen: dict[int, None] = {}
    for name in credit.resources:
        if not (own := [at for at, each in enumerate(fleet) if each.goes_by(name)]):
            advice = suggest(name, [each.name for each in reversed(fleet)])
            reading.refuse_option(
                "adequacy.credit.resources", f"names {name}, which is not in service. {advice}"
            )
        chosen |= dict.fromkeys(own)
    capacity_mw = np.array([fleet[at].capacity_mw for at in chosen])
    if not capacity_mw.any():
        if chosen:
            reading.findings.notice("adequacy.credit names no capacity, so no credit is found.")
        return None
    stand_ins = len(fleet) + np.arange(len(chosen))
    fleet += [Source(name="", bus=fleet[at].bus, capacity_mw=0.0) for at in chosen]
    return Resource(sources=np.array(list(chosen)), capacity_mw=capacity_mw, stand_ins=stand_ins)
