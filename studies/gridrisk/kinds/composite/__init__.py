"""The composite kind: what generation and transmission together fail to deliver, by load level."""

from gridrisk.kinds import Kind
from gridrisk.kinds.composite.inputs import describe, warn
from gridrisk.kinds.composite.loading import load
from gridrisk.kinds.composite.options import CompositeStudy
from gridrisk.kinds.composite.plan import plan
from gridrisk.kinds.composite.reduce import reduce
from gridrisk.kinds.composite.report import report
from gridrisk.kinds.composite.summary import summarise
from gridrisk.kinds.composite.variables import VARIABLES

KIND = Kind(
    options=CompositeStudy,
    load=load,
    describe=describe,
    plan=plan,
    reduce=reduce,
    summarise=summarise,
    warn=warn,
    report=report,
    variables=VARIABLES,
)
