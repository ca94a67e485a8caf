"""Each kind's module has the overrides that shrink its examples, and its `NO_INDICES`.

Those are patterns of variables that change with the seed, but rightly have no standard error.
"""

from importlib import import_module

from gridrisk.kinds import KINDS

_MODULES = {kind: import_module(f"{__name__}.{kind.replace('-', '_')}") for kind in KINDS}
SMALL = {name: each for module in _MODULES.values() for name, each in module.SMALL.items()}
KIND_OF = {name: kind for kind, module in _MODULES.items() for name in module.SMALL}
NO_INDICES = {kind: module.NO_INDICES for kind, module in _MODULES.items()}
