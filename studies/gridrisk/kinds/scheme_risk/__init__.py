"""The scheme-risk kind: what protection schemes do to their grid, when they work and when not."""

from gridrisk.kinds import Kind
from gridrisk.kinds.scheme_risk.inputs import describe, warn
from gridrisk.kinds.scheme_risk.loading import load
from gridrisk.kinds.scheme_risk.options import SchemeRiskStudy
from gridrisk.kinds.scheme_risk.reduce import reduce
from gridrisk.kinds.scheme_risk.report import report
from gridrisk.kinds.scheme_risk.stages import plan
from gridrisk.kinds.scheme_risk.summary import summarise
from gridrisk.kinds.scheme_risk.variables import VARIABLES

KIND = Kind(
    options=SchemeRiskStudy,
    load=load,
    describe=describe,
    plan=plan,
    reduce=reduce,
    summarise=summarise,
    warn=warn,
    report=report,
    variables=VARIABLES,
)
