"""The one description of how components combine. Each kind adds its own failure data."""

from gridrisk.inputs.components.options import LogicOptions
from gridrisk.inputs.components.reader import load_logic

__all__ = ["LogicOptions", "load_logic"]
