"""Judging the shedding heuristic by the exact program on sampled states."""

import xarray as xr

from gridrisk.report.summary import figure, with_error

_STANDARD_ERRORS = 3
_LEAST_DIFFERENCE, _LEAST_LOLP_DIFFERENCE = 0.02, 0.1
"""Of the EUE that the program finds, and of the whole LOLP."""
_NEGLIGIBLE_LOAD_SHARE, _NEGLIGIBLE_LOLP = 1e-7, 1e-6
"""Gaps that no plan turns on: over a year, 3 seconds of the whole load, and 32 seconds of loss."""
_FAINTEST_AIMED, _MANY_SAMPLES = 1e-3, 1024
_ROUGHEST = 0.2
"""With a larger relative error a sampled figure rests on few states, and its error is unsure."""
_OFTEN_OVERLOADED = 0.5
_RUN = "Run the study with --set composite.method=sampling."


def is_judged(result: xr.Dataset) -> xr.DataArray:
    """By level: whether the check is sharp enough, and finds enough, to say anything."""
    sampled = result.check_transmission_eue
    is_sharp = result.check_transmission_eue_stderr < _ROUGHEST * sampled
    return is_sharp & (sampled > _NEGLIGIBLE_LOAD_SHARE * result.load_mw)


def doubt(result: xr.Dataset) -> str | None:
    """Why convolution's transmission figures should not be trusted, if there is a reason."""
    if result.attrs["method"] != "convolution":
        return None
    if "check_transmission_eue" not in result:
        if (often := int((result.overload_probability > _OFTEN_OVERLOADED).sum())) < 2:
            return None
        return (
            f"{often:,} branches overload in most unit states, where the shedding heuristic is "
            f"weakest, and its check is off. {_RUN}"
        )
    # A few large units make LOLP a staircase, whose steps convolution blurs at any rating.
    lolp_margin = _STANDARD_ERRORS * result.check_transmission_lolp_stderr
    negligible = {
        "transmission_eue": _NEGLIGIBLE_LOAD_SHARE * result.load_mw,
        "transmission_lolp": _NEGLIGIBLE_LOLP,
    }
    for name, units, scale in (
        ("transmission_eue", " MWh", _LEAST_DIFFERENCE * result.check_transmission_eue),
        ("transmission_lolp", " of LOLP", _LEAST_LOLP_DIFFERENCE * result.total_lolp + lolp_margin),
    ):
        convolved, sampled = result[name], result[f"check_{name}"]
        error, gap = result[f"check_{name}_stderr"], abs(convolved - sampled)
        differs = (gap > _STANDARD_ERRORS * error) & (gap > scale) & _is_sharp(sampled, error)
        if name == "transmission_eue":
            differs |= _is_phantom(result)
        differs &= gap > negligible[name]
        if differs.any():
            at = {"load_level": float((gap / error.clip(min=1e-300)).where(differs).idxmax())}
            return (
                f"The shedding heuristic disagrees with the exact program: at {at['load_level']:g} "
                f"% load it adds {figure(float(convolved.sel(at)))}{units}, and the program "
                f"{with_error(float(sampled.sel(at)), float(error.sel(at)))}. Trust the program, "
                f"and doubt the blame on areas and branches too. {_RUN}"
            )
    return None


def _is_sharp(sampled: xr.DataArray, error: xr.DataArray) -> xr.DataArray:
    # At the highest level most draws count, so its error can be relied on even when it is large.
    return (error < _ROUGHEST * sampled) | (sampled.load_level == sampled.load_level[-1])


def _is_phantom(result: xr.Dataset) -> xr.DataArray:
    """By level: convolution finds a loss that many states aimed at it never met."""
    convolved = result.transmission_eue
    is_aimed_at = (convolved > _FAINTEST_AIMED * convolved[-1]) & (result.samples >= _MANY_SAMPLES)
    return (
        is_aimed_at
        & (result.check_transmission_eue == 0)
        & (convolved > _LEAST_DIFFERENCE * result.eue)
    )
