"""The outage-log kind: outage rates and the spread of cascades, from a utility's records."""

from gridrisk.kinds import Kind
from gridrisk.kinds.outage_log.inputs import describe, load
from gridrisk.kinds.outage_log.options import OutageLogStudy
from gridrisk.kinds.outage_log.plan import plan
from gridrisk.kinds.outage_log.reduce import reduce
from gridrisk.kinds.outage_log.report import report
from gridrisk.kinds.outage_log.summary import summarise
from gridrisk.kinds.outage_log.variables import VARIABLES

KIND = Kind(
    options=OutageLogStudy,
    load=load,
    describe=describe,
    plan=plan,
    reduce=reduce,
    summarise=summarise,
    report=report,
    variables=VARIABLES,
)
