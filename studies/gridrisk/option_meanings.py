"""The text under each field of an options model, for the manual's reference and for editors."""

import ast
import inspect
from functools import cache
from itertools import pairwise
from textwrap import dedent

from pydantic import BaseModel


@cache
def meanings(model: type[BaseModel]) -> dict[str, str]:
    """By field. Pydantic can read them too, but would spend 0.2 s on it in every process."""
    found = {name: f.description for name, f in model.model_fields.items() if f.description}
    for each in reversed(model.__mro__[: model.__mro__.index(BaseModel)]):
        try:
            (definition,) = ast.parse(dedent(inspect.getsource(each))).body
        except OSError:  # Made by `create_model`, so its fields carry their own descriptions.
            continue
        for above, below in pairwise(ast.iter_child_nodes(definition)):
            match above, below:
                case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                    found[name] = " ".join(text.split())
    return found
