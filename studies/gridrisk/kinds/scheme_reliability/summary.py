"""A scheme-reliability result on one screen."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from gridrisk.errors import counted
from gridrisk.report.content import has
from gridrisk.report.summary import Summary, SummaryTable, figure, shown
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR

_MOST_ROWS, _MOST_RANKED, _MOST_STATES = 12, 5, 8


def summarise(result: xr.Dataset) -> Summary:
    blocks: list[str | SummaryTable] = [scope(result)]
    if has(result, "model"):
        blocks.append(_models(result))
    if has(result, "cut_sets"):
        blocks += _blame(result, result.isel(model=0))
    if has(result, "samples"):
        blocks.append(uncertainty(result))
    if has(result, "state"):
        blocks += _states(result)
    if has(result, "output_mw"):
        blocks.append(arming(result))
    if has(result, "hazard"):
        blocks.append(_hazards(result))
    if has(result, "equipment"):
        blocks.append(_equipment(result))
    return blocks


def scope(result: xr.Dataset) -> str:
    if np.isinf(mission_h := float(result.mission_h)):
        return "Constant rates. Figures are means over the long run."
    return f"Constant rates. Figures are means over the first {mission_h:,.10g} hours."


def number(value: xr.DataArray | float, digits: int = 3) -> str:
    if np.isinf(value := float(value)):
        return "\u221e"
    return f"{value:.{digits - 1}e}" if 0 < value < 1e-4 or value >= 1e9 else figure(value, digits)


def level(value: xr.DataArray) -> str:
    return "-" if np.isnan(value) else f"{float(value):.0f}" if value else "none"


def _rows(result: xr.Dataset, dim: str) -> Iterator[xr.Dataset]:
    return (result.isel({dim: at}) for at in range(min(result.sizes[dim], _MOST_ROWS)))


def _rest(result: xr.Dataset, dim: str) -> str:
    count = result.sizes[dim]
    return f" The first {_MOST_ROWS} of {count:,} are shown." if count > _MOST_ROWS else ""


def _models(result: xr.Dataset) -> SummaryTable:
    return SummaryTable(
        title="SIL is the integrity level in low demand, and in high." + _rest(result, "model"),
        headers=["", "P(failed)", "SIL", "Failures a year", "Down, h", "First failure, years"],
        rows=[
            (
                own.model.item(),
                number(own.failure_probability, 4),
                f"{level(own.integrity_level)}, {level(own.high_demand_integrity_level)}",
                number(own.failure_frequency),
                number(own.mean_down_h),
                number(own.mean_first_failure_h / HOURS_PER_YEAR),
            )
            for own in _rows(result, "model")
        ],
    )


def _blame(result: xr.Dataset, top: xr.Dataset) -> Iterator[SummaryTable]:
    name, shares = top.model.item(), top.criticality.fillna(0).values
    if worst := [at for at in np.argsort(-shares, kind="stable")[:_MOST_RANKED] if shares[at] > 0]:
        yield SummaryTable(
            title=f"What is to blame for {name}",
            headers=["Event", "P(down)", "Gone if perfect", "Times worse while down"],
            rows=[
                (
                    own.event.item(),
                    number(own.event_probability),
                    f"{100 * float(own.criticality):.1f} %",
                    number(own.achievement_worth),
                )
                for own in (top.isel(event=at) for at in worst)
            ],
        )
    if has(result, "cut_set_probability") and top.cut_sets > 0:
        sets = np.flatnonzero(result.cut_set_model.values == name)[:_MOST_RANKED]
        count = float(top.cut_sets)
        count_told = (
            counted(int(count), "minimal cut set") if count < 1e15 else f"{count:.3g} cut sets"
        )
        yield SummaryTable(
            title=f"The likeliest of its {count_told}" if count > 1 else "Its one minimal cut set",
            headers=["Cut set", "Probability"],
            rows=[
                (result.cut_set_events[at].item(), number(result.cut_set_probability[at]))
                for at in sets
            ],
        )


def uncertainty(result: xr.Dataset) -> str:
    top = result.isel(model=np.argmax(result.mean_failure_probability_stderr.values > 0))
    low, _, high = (number(each, 2) for each in top.failure_probability_quantile)
    told = (
        f"Over {counted(int(result.samples), 'sample')} of the uncertain rates, "
        f"{top.model.item()} is failed with a mean probability of "
        f"{shown(top, 'mean_failure_probability')}, and in 90 % of them between {low} and {high}."
    )
    if reached := int(top.integrity_level.fillna(0)):
        chance = shown(top.sel(level=reached), "level_probability")
        told += f" It meets SIL {reached} with a probability of {chance}."
    return told


def _states(result: xr.Dataset) -> Iterator[SummaryTable]:
    if has(result, "state_class"):
        yield SummaryTable(
            title="Classes of states." + _rest(result, "state_class"),
            headers=["Class", "Probability", "Entries a year"],
            rows=[
                (
                    own.state_class.item(),
                    number(own.class_probability, 5),
                    number(own.class_frequency),
                )
                for own in _rows(result, "state_class")
            ],
        )
    elif result.sizes["state"] <= _MOST_STATES:
        yield SummaryTable(
            title="States",
            headers=["State", "Probability"],
            rows=[(s.state.item(), number(s.state_probability, 5)) for s in _rows(result, "state")],
        )


def arming(result: xr.Dataset) -> str:
    full = result.isel(output_mw=-1)
    risks = (
        f"At {float(full.output_mw):,g} MW, the risk is {number(full.rejection_cost)} a year "
        f"with it and {number(full.rejection_cost_without_schemes)} without."
    )
    if np.isnan(result.arming_output_mw):
        return f"The rejection scheme lowers the risk at no output, so never arm it. {risks}"
    return f"Arm the rejection scheme above {number(result.arming_output_mw)} MW. {risks}"


def _hazards(result: xr.Dataset) -> SummaryTable:
    texts = ("hazard_likelihood", "hazard_consequence", "hazard_level")
    return SummaryTable(
        title="Hazards on the risk matrix." + _rest(result, "hazard"),
        headers=["Hazard", "A year", "Likelihood", "Consequence", "Risk"],
        rows=[
            (own.hazard.item(), number(own.hazard_frequency), *(own[each].item() for each in texts))
            for own in _rows(result, "hazard")
        ],
        text_columns=(0, 2, 3, 4),
    )


def _equipment(result: xr.Dataset) -> SummaryTable:
    return SummaryTable(
        title="The probability that equipment is out, by cause." + _rest(result, "equipment"),
        headers=["Equipment", "In all", "Own fault", "Tripped", "Unbidden", "Scheme failed"],
        rows=[
            (
                own.equipment.item(),
                number(own.equipment_unavailability),
                *map(number, own.equipment_state_probability[1:]),
            )
            for own in _rows(result, "equipment")
        ],
    )
