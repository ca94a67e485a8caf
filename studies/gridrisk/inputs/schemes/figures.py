"""A scheme's probabilities and rates: numbers, or those of the component models that they name."""

from gridrisk.errors import listed
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.schemes.options import FIGURES, StudyWithSchemes


def load_figures(study: StudyWithSchemes, reading: Reading) -> dict[str, dict[str, float]]:
    """By scheme and key. One whose model has problems is 0, and those are in the findings."""
    given = {
        name: {key: getattr(own, key) for key in FIGURES} for name, own in study.schemes.items()
    }
    named = [(s, k, v) for s, own in given.items() for k, v in own.items() if isinstance(v, str)]
    tables, found = study.model_tables(), {}
    if tables and named:
        from gridrisk.inputs.schemes.models import solve_models  # Slow to import.

        found = solve_models(study.kind, tables, named, reading)
    elif tables:
        reading.findings.warning(f"Not used, since no scheme names a model: {listed(tables)}.")
    for scheme, key, model in named:
        given[scheme][key] = found.get((scheme, key), 0.0)
        if not tables:
            reading.refuse_option(
                f"schemes.{scheme}.{key}",
                f"is {model}, but the study has no component model. Give a number, without quotes, "
                "or define the model under [logic] or [markov].",
            )
    return given
