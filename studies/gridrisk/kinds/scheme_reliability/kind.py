"""The parts of the kind, put together."""

from gridrisk.kinds import Kind
from gridrisk.kinds.scheme_reliability.inputs import describe, load
from gridrisk.kinds.scheme_reliability.options import SchemeStudy
from gridrisk.kinds.scheme_reliability.plan import plan
from gridrisk.kinds.scheme_reliability.reduce import reduce
from gridrisk.kinds.scheme_reliability.report import report
from gridrisk.kinds.scheme_reliability.summary import summarise
from gridrisk.kinds.scheme_reliability.variables import VARIABLES

KIND = Kind(
    options=SchemeStudy,
    load=load,
    describe=describe,
    plan=plan,
    reduce=reduce,
    summarise=summarise,
    report=report,
    variables=VARIABLES,
)
