"""A strict reader of MATPOWER case files. It runs no code, and refuses what it cannot follow."""

import re

from gridrisk.errors import InputError
from gridrisk.inputs.matpower.interpreter import interpret
from gridrisk.inputs.matpower.to_network import to_network
from gridrisk_tasks.network.model import Network

_PROMISE = re.compile(r"^mpc\.(\w+) = \[ *%.{0,200} converted to (.{1,40}) below", re.MULTILINE)


def read_matpower(text: str, name: str) -> Network:
    network = to_network(interpret(text, name), name)
    _check_conversions(text, name)
    return network


def _check_conversions(text: str, name: str) -> None:
    """A case that is cut before its last statements is still a case, but in the wrong units.

    MATPOWER's own cases announce those statements in a comment on the matrix.
    """
    for promise in _PROMISE.finditer(text):
        # kVA take three statements to become MW and Mvar, and any other unit takes one.
        needed = 3 if "in kVA here" in promise[0] else 1
        if len(re.findall(rf"^[ \t]*mpc\.{promise[1]}\(", text, re.MULTILINE)) < needed:
            line = text.count("\n", 0, promise.start()) + 1
            raise InputError(
                f"{name}, line {line}: its comment says that mpc.{promise[1]} is converted to "
                f"{promise[2]} below, but it is not. Check that the file was not cut short, or "
                "else remove the comment."
            )
