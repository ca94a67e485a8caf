"""The protection kind: how often a scheme fails to act or acts unbidden, as it ages."""

from gridrisk.kinds import Kind
from gridrisk.kinds.protection.inputs import describe, load
from gridrisk.kinds.protection.options import ProtectionStudy
from gridrisk.kinds.protection.plan import plan
from gridrisk.kinds.protection.reduce import reduce
from gridrisk.kinds.protection.report import report
from gridrisk.kinds.protection.summary import summarise
from gridrisk.kinds.protection.variables import VARIABLES

KIND = Kind(
    options=ProtectionStudy,
    load=load,
    describe=describe,
    plan=plan,
    reduce=reduce,
    summarise=summarise,
    report=report,
    variables=VARIABLES,
)
