"""The one definition of a scheme, `[schemes.NAME]`, which several kinds of study take."""

from gridrisk.inputs.schemes.language import LanguageError, parse_condition, parse_number
from gridrisk.inputs.schemes.names import Names
from gridrisk.inputs.schemes.options import ActionOptions, SchemeOptions, StudyWithSchemes
from gridrisk.inputs.schemes.reader import load_schemes

__all__ = [
    "ActionOptions",
    "LanguageError",
    "Names",
    "SchemeOptions",
    "StudyWithSchemes",
    "load_schemes",
    "parse_condition",
    "parse_number",
]
