"""Rates, durations and unavailability, for each class of outage in each group."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gridrisk.kinds.outage_log.columns import folded
from gridrisk.kinds.outage_log.divisions import Division, divisions
from gridrisk.kinds.outage_log.exposure import HOUR_S, Exposure, TimeOut
from gridrisk.kinds.outage_log.inputs import LogInputs
from gridrisk.kinds.outage_log.outages import CLASSES
from gridrisk.kinds.spread.variables import ENDINGS
from gridrisk_tasks.arrays import Flags, Floats, Ints, sum_by
from gridrisk_tasks.history.rates import Days, Estimates, mean_duration, outage_rate, unavailability
from gridrisk_tasks.history.regression import fit_to_length

_NO_FIT = Estimates(*np.full((4, 2), np.nan))


def rate_values(inputs: LogInputs, exposure: Exposure) -> dict[str, Any]:
    outages, values = inputs.outages, dict[str, Any]()
    day = inputs.period.day_at(outages.start)
    classes = [outages.of_class(name) for name in CLASSES]
    times_out = [exposure.time_out(chosen) for chosen in classes]
    # A log that has none of these does not record them, which is not a rate of 0.
    is_told = [
        classes[0].any(),
        classes[0].any() & outages.has_ended.any(),
        classes[2].any(),
        classes[3].any(),
    ]
    for division in divisions(inputs, exposure, day):
        by_class = [
            _measure(inputs, exposure, division, chosen & outages.is_counted, time_out, day)
            for chosen, time_out in zip(classes, times_out, strict=True)
        ]
        own = {name: np.stack([each[name] for each in by_class], axis=-1) for name in by_class[0]}
        own |= {
            name: np.where(is_told, each, np.nan) for name, each in own.items() if name != "outages"
        }
        if division.name:
            values[division.name] = division.labels
            values |= {f"{division.name}_{name}": each for name, each in own.items()}
            values[f"{division.name}_service_years"] = division.years
        else:
            values |= {name: each[0] for name, each in own.items()}
            values["class_outages"], values["service_years"] = (
                values.pop("outages"),
                division.years[0],
            )
    return values | {"outage_class": CLASSES} | _by_length(inputs, exposure, values)


def _named(name: str, estimates: Estimates | Sequence[Any]) -> dict[str, Any]:
    return {name + ending: each for ending, each in zip(ENDINGS, estimates, strict=True)}


def _measure(
    inputs: LogInputs,
    exposure: Exposure,
    division: Division,
    counted: Flags,
    time_out: TimeOut,
    day: Ints,
) -> dict[str, Any]:
    outages, confidence, groups = inputs.outages, inputs.options.confidence, len(division.labels)
    by_day = Days(division.of_outage[counted], day[counted], groups)
    hours = np.nan_to_num(outages.duration_s[counted]) / HOUR_S
    out_by_day = Days(division.of_time_out(time_out), day[time_out.outage], groups)
    share = unavailability(
        out_by_day, time_out.hours, division.watched_h, division.days, confidence
    )
    if np.isnan(outages.duration_s).all():
        share = Estimates(*np.full((4, groups), np.nan))
    elif inputs.is_named:
        share = Estimates(*np.minimum(share, 1))
    values = {
        "outages": np.bincount(division.of_outage[counted], minlength=groups),
        **_named(
            "outages_per_year", outage_rate(by_day, division.years, division.days, confidence)
        ),
        **_named(
            "mean_duration_h", mean_duration(by_day, hours, outages.has_ended[counted], confidence)
        ),
        **_named("unavailability", share),
    }
    if division.name == "weather" and (given := inputs.options.weather_shares):
        shares = {folded(name): share for name, share in given.items()}
        years = division.years * [shares.get(folded(label), 0) for label in division.labels]
        values |= _named(
            "outages_per_weather_year", outage_rate(by_day, years, division.days, confidence)
        )
    if division.name == "voltage" and (length_km := np.nan_to_num(inputs.elements.length_km)).any():
        voltage = np.searchsorted(division.labels, inputs.elements.voltage_kv)
        km_years = sum_by(voltage, length_km * exposure.element_years, groups)
        own = counted & (length_km[outages.element] > 0)
        rate = outage_rate(
            Days(division.of_outage[own], day[own], groups), km_years, division.days, confidence
        )
        values |= _named("outages_per_km_year", rate)
    return values


def _by_length(inputs: LogInputs, exposure: Exposure, values: dict[str, Any]) -> dict[str, Any]:
    """The regression of all lines, and of those of each voltage."""
    elements, rates = inputs.elements, values["element_outages_per_year"]

    def terms(chosen: Flags) -> Floats:
        """By class, by value and its errors, and by term."""
        length_km, years = elements.length_km[chosen], exposure.element_years[chosen]
        fits = (fit_to_length(length_km, rate, years) for rate in rates[chosen].T)
        return np.array([fit.terms(inputs.options.confidence) if fit else _NO_FIT for fit in fits])

    found = {"length": terms(np.ones(len(elements), dtype=bool)).T}
    if np.isnan(found["length"]).all():
        return {}
    if "voltage" in values:
        by_voltage = np.array([terms(elements.voltage_kv == kv) for kv in values["voltage"]])
        found["voltage_length"] = by_voltage.transpose(3, 2, 0, 1)
    return {
        name: each
        for prefix, both in found.items()
        for term, own in zip(("intercept", "slope"), both, strict=True)
        for name, each in _named(f"{prefix}_{term}", own).items()
    }
