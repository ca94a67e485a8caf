"""The expansion kind: when to build a line, and when to add a scheme instead."""

from gridrisk.kinds import Kind
from gridrisk.kinds.expansion.inputs import describe, warn
from gridrisk.kinds.expansion.loading import load
from gridrisk.kinds.expansion.options import ExpansionStudy
from gridrisk.kinds.expansion.plan import plan
from gridrisk.kinds.expansion.reduce import reduce
from gridrisk.kinds.expansion.report import report
from gridrisk.kinds.expansion.summary import summarise
from gridrisk.kinds.expansion.variables import VARIABLES

KIND = Kind(
    options=ExpansionStudy,
    load=load,
    describe=describe,
    plan=plan,
    reduce=reduce,
    summarise=summarise,
    warn=warn,
    report=report,
    variables=VARIABLES,
)
