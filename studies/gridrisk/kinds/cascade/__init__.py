"""The cascade kind: which outages spread, and how much load they take."""

from gridrisk.kinds import Kind
from gridrisk.kinds.cascade.inputs import describe, warn
from gridrisk.kinds.cascade.loading import load
from gridrisk.kinds.cascade.options import CascadeStudy
from gridrisk.kinds.cascade.reduce import reduce
from gridrisk.kinds.cascade.report import report
from gridrisk.kinds.cascade.stages import plan
from gridrisk.kinds.cascade.summary import summarise
from gridrisk.kinds.cascade.variables import VARIABLES

KIND = Kind(
    options=CascadeStudy,
    load=load,
    describe=describe,
    plan=plan,
    reduce=reduce,
    summarise=summarise,
    warn=warn,
    report=report,
    variables=VARIABLES,
)
