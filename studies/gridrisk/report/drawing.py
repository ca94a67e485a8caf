"""Drawing a plot, without pyplot, so that a notebook's backend and settings stay as they are."""

import io
import re
import warnings

from matplotlib import rc_context, style
from matplotlib.figure import Figure

from gridrisk.report.charts import literal
from gridrisk.report.content import Plot

_WIDTH_IN, _TITLE_IN, _TITLE_LETTERS = 8.0, 0.4, 90


class NotebookFigure(Figure):
    """A notebook shows a plain `Figure` only once pyplot has chosen a backend."""

    def _repr_png_(self) -> bytes:
        self.savefig(image := io.BytesIO(), format="png")
        return image.getvalue()


def as_figure(plot: Plot, titled: bool = True) -> Figure:
    size_in = (_WIDTH_IN, plot.height_in + titled * _TITLE_IN)
    figure = NotebookFigure(figsize=size_in, layout="constrained")
    plot.draw(figure)
    if titled:
        figure.suptitle(literal(plot.title, _TITLE_LETTERS), fontsize=11)
    return figure


def as_svg(plot: Plot) -> str:
    """For a page. Text stays text, and the same plot gives the same bytes."""
    settings = rc_context({"svg.fonttype": "none", "svg.hashsalt": plot.name})
    with style.context("default"), settings, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # The browser's fonts draw it.
        as_figure(plot, titled=False).savefig(text := io.StringIO(), format="svg")
    svg = text.getvalue()
    svg = re.sub(r"<metadata>.*?</metadata>", "", svg[svg.index("<svg") :], count=1, flags=re.S)
    # Each plot numbers its groups from 1, and a page's ids must be unique.
    return re.sub(r'<g id="[^"]*"', "<g", svg)
