"""The commands that simulate again from the store of a cascade study."""

from typing import Annotated

import typer

from gridrisk.cli.arguments import Form, Format, Overwrite, Point, Result


def replay(
    result: Result,
    sample: Annotated[int, typer.Argument(metavar="SAMPLE", help="Its number, from 0.")],
    point: Point = None,
    form: Format = Form.TABLE,
) -> None:
    """Tell the chain of events in one sample of a cascade study."""
    from gridrisk.kinds.cascade import replay as replaying
    from gridrisk.queries.figures import parse_selections
    from gridrisk.report.formats import as_text
    from gridrisk.report.summary import printable
    from gridrisk.report.terminal import table_text

    chain = replaying.replay(result, sample, parse_selections(point or []))
    if form != Form.TABLE:
        print(as_text(chain, form, {}))
        return
    blocks = replaying.story(chain)
    print("\n\n".join(printable(b) if isinstance(b, str) else table_text(b) for b in blocks))


def simulate_log(
    result: Result,
    out: Annotated[str, typer.Option(metavar="FILE", help="The CSV file to write.")],
    years: Annotated[int, typer.Option(metavar="N", help="How many years it covers.")] = 20,
    point: Point = None,
    overwrite: Overwrite = False,
) -> None:
    """Write years of a cascade study's outages as a synthetic log."""
    from gridrisk.kinds.cascade import synthetic_log
    from gridrisk.queries.figures import parse_selections

    sel = parse_selections(point or [])
    synthetic_log.simulate_log(result, years, out, sel=sel, overwrite=overwrite)
    print(out)
