"""The order of a RAW file's sections, and of the fields that are read, in each version."""

from functools import cache

VERSIONS = range(30, 36)
RATING_NAMES = ("A", "B", "C", *map(str, range(4, 13)))
"""From version 34 there are twelve, and the first three are the lettered ones."""


def rating_names(version: int) -> tuple[str, ...]:
    return RATING_NAMES if version >= 34 else RATING_NAMES[:3]


def section_order(version: int) -> list[str]:
    """Without the system-wide data at the start, or the substations at the end."""
    order = {
        "bus": True,
        "load": True,
        "fixed shunt": version >= 31,
        "generator": True,
        "branch": True,
        "system switching device": version >= 34,
        "transformer": True,
        "area": True,
        "two-terminal DC": True,
        "VSC DC": True,
        "impedance correction": True,
        "multi-terminal DC": True,
        "multi-section line": True,
        "zone": True,
        "inter-area transfer": True,
        "owner": True,
        "FACTS": True,
        "switched shunt": version >= 31,
        "GNE": version >= 32,
        "induction machine": version >= 33,
    }
    names = [name for name, is_there in order.items() if is_there]
    if version == 30:
        names.insert(names.index("impedance correction"), "switched shunt")
    return names


@cache
def layout(record: str, version: int) -> dict[str, int]:
    """The position of each field, under the name that PSS/E gives it."""

    def since(first: int, names: str, before: str = "") -> str:
        return names if version >= first else before

    ratings = " ".join(f"RATE{name}" for name in rating_names(version))
    names = {
        "header": "IC SBASE REV XFRRAT NXFRAT",
        "bus": "I NAME BASKV IDE "
        + since(31, "AREA ZONE OWNER VM VA NVHI NVLO EVHI EVLO", "GL BL AREA ZONE VM VA OWNER"),
        "load": "I ID STATUS AREA ZONE PL QL IP IQ YP YQ OWNER SCALE INTRPT "
        + since(34, "DGENP DGENQ DGENF"),
        "fixed shunt": "I ID STATUS GL BL",
        "generator": f"I ID PG QG QT QB VS IREG {since(35, 'NREG')} MBASE ZR ZX RT XT GTAP STAT "
        f"RMPCT PT PB {since(35, 'BASLOD')} O1 F1 O2 F2 O3 F3 O4 F4 {since(31, 'WMOD WPF')}",
        "branch": f"I J CKT R X B {since(34, 'NAME')} {ratings} GI BI GJ BJ ST",
        "system switching device": f"I J CKT X {ratings} STAT",
        "transformer": "I J K CKT CW CZ CM MAG1 MAG2 NMETR NAME STAT "
        "O1 F1 O2 F2 O3 F3 O4 F4 VECGRP ZCOD",
        "impedances": "R1-2 X1-2 SBASE1-2 R2-3 X2-3 SBASE2-3 R3-1 X3-1 SBASE3-1 VMSTAR ANSTAR",
        "winding": f"WINDV NOMV ANG {ratings} COD CONT {since(35, 'NOD')} RMA RMI VMA VMI NTP TAB",
        "area": "I ISW PDES PTOL ARNAME",
        "two-terminal DC": "NAME MDC RDC SETVL VSCHD VCMOD RCOMP",
        "converter": "IP NB ANMX ANMN RC XC EBAS TR TAP TMX TMN STP "
        f"IC {since(35, 'ND')} IF IT ID XCAP",
        "VSC DC": "NAME MDC RDC",
        "VSC converter": "IBUS TYPE MODE DCSET ACSET ALOSS BLOSS MINLOSS SMAX IMAX PWF MAXQ MINQ "
        "REMOT",
        "multi-terminal DC": "NAME NCONV NDCBS NDCLN MDC VCONV VCMOD VCONVN",
        "terminal": "IP NB ANMX ANMN RC XC EBAS TR TAP TPMX TPMN TSTP SETVL DCPF MARG CNVCOD",
        "multi-section line": f"I J ID {since(31, 'MET')} DUM1",
        "FACTS": "NAME I J MODE",
        "switched shunt": f"I {since(35, 'ID')} MODSW {since(32, 'ADJM STAT')} VSWHI VSWLO SWREM "
        f"{since(35, 'NREG')} RMPCT RMIDNT BINIT",
        "GNE": "NAME MODEL NTERM",
        "induction machine": "I ID STAT SCODE DCODE AREA ZONE OWNER TCODE BCODE MBASE RATEKV PCODE "
        "PSET",
    }.get(record, "I")
    return {name: position for position, name in enumerate(names.split())}
