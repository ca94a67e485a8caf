"""The scheme-reliability kind: fault trees and Markov models at constant rates, exactly."""

from gridrisk.inputs.dependability.options import SchemeStudy
from gridrisk.inputs.dependability.reader import load
from gridrisk.kinds import Kind
from gridrisk.kinds.scheme_reliability.plan import describe, plan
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
