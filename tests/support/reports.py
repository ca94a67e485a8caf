"""Small stored results with awkward names, and reading their reports back."""

from html.parser import HTMLParser

import gridrisk
from tests.support.cases import RING_BRANCHES, RING_UNITS, case_text, ring

NAMES = ("<script>alert(1)</script>", "=1+1", "[red]", "$x^$", "</svg>&amp;")
TITLE = " ".join(NAMES[1:] + NAMES[:1])


def stored(folder, kind, more="", case=None):
    """`more` goes on from the table of the kind's options."""
    names = "mpc.bus_name = {\n" + "".join(f"'{name}';\n" for name in NAMES) + "};\n"
    areas = "".join(f"{10 * at},{name}\n" for at, name in enumerate(NAMES, start=1))
    study = f"kind = '{kind}'\ntitle = '{TITLE}'\n[network]\nfile = 'case.m'\n"
    if case is None:
        study += "areas = 'areas.csv'\n[reliability]\nunits = 'units.csv'\nbranches = 'lines.csv'\n"
    if kind == "adequacy":
        study += "[load]\nprofile = 'load.csv'\n"
    flow = "" if "flow" in more else "flow = 'dc'\n"
    for name, text in {
        "case.m": case_text(**case) if case else case_text(**ring(), extra=names),
        "areas.csv": "bus,area\n" + areas,
        "units.csv": RING_UNITS,
        "lines.csv": RING_BRANCHES,
        "load.csv": "per_unit\n" + "".join(f"{1 if h % 24 == 17 else 0.3}\n" for h in range(8760)),
        "study.toml": f"{study}[{kind}]\n{flow}{more}\n",
    }.items():
        (folder / name).write_text(text)
    gridrisk.run(folder, folder / "result.zarr", cluster="inline", progress=False)
    return folder / "result.zarr"


class Page(HTMLParser):
    """The texts of a report, by the tag that holds them."""

    def __init__(self, path):
        super().__init__()
        self.texts, self.tags = {}, [""]
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)

    def handle_data(self, data):
        if data.strip():
            self.texts.setdefault(self.tags[-1], []).append(" ".join(data.split()))
