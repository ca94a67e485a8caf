"""The scheme-dispatch kind: the cheapest way to run a grid whose intertrip may fail."""

from gridrisk.kinds import Kind
from gridrisk.kinds.scheme_dispatch.inputs import describe
from gridrisk.kinds.scheme_dispatch.loading import load
from gridrisk.kinds.scheme_dispatch.options import SchemeDispatchStudy
from gridrisk.kinds.scheme_dispatch.reduce import reduce
from gridrisk.kinds.scheme_dispatch.report import report
from gridrisk.kinds.scheme_dispatch.stages import plan
from gridrisk.kinds.scheme_dispatch.summary import summarise
from gridrisk.kinds.scheme_dispatch.variables import VARIABLES

KIND = Kind(
    options=SchemeDispatchStudy,
    load=load,
    describe=describe,
    plan=plan,
    reduce=reduce,
    summarise=summarise,
    report=report,
    variables=VARIABLES,
)
