"""The user's own names for what the stages know by number."""

from gridrisk.kinds.composite.inputs import CompositeInputs
from gridrisk_tasks.arrays import Texts


def unit_labels(inputs: CompositeInputs) -> Texts:
    return inputs.network.unit_labels[inputs.unit_rows]


def load_labels(inputs: CompositeInputs) -> Texts:
    if inputs.options.shedding == "area":
        return inputs.network.area_names[inputs.loads.area]
    return inputs.network.buses.number[inputs.loads.of_bus >= 0].astype(str).astype(object)
