"""The contingency kind: the limits that outages break, at the network file's own dispatch."""

from gridrisk.kinds import Kind
from gridrisk.kinds.contingency.inputs import describe, warn
from gridrisk.kinds.contingency.loading import load
from gridrisk.kinds.contingency.options import ContingencyStudy
from gridrisk.kinds.contingency.plan import plan
from gridrisk.kinds.contingency.reduce import reduce
from gridrisk.kinds.contingency.report import report
from gridrisk.kinds.contingency.summary import summarise
from gridrisk.kinds.contingency.variables import VARIABLES

KIND = Kind(
    options=ContingencyStudy,
    load=load,
    describe=describe,
    plan=plan,
    reduce=reduce,
    summarise=summarise,
    warn=warn,
    report=report,
    variables=VARIABLES,
)
