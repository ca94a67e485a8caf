"""The adequacy kind: hours and energy of lost load in a year, on the network."""

from gridrisk.kinds import Kind
from gridrisk.kinds.adequacy.inputs import describe, load, warn
from gridrisk.kinds.adequacy.options import AdequacyStudy
from gridrisk.kinds.adequacy.plan import plan
from gridrisk.kinds.adequacy.reduce import reduce
from gridrisk.kinds.adequacy.report import report
from gridrisk.kinds.adequacy.summary import summarise
from gridrisk.kinds.adequacy.variables import VARIABLES

KIND = Kind(
    options=AdequacyStudy,
    load=load,
    describe=describe,
    plan=plan,
    reduce=reduce,
    summarise=summarise,
    warn=warn,
    report=report,
    variables=VARIABLES,
)
