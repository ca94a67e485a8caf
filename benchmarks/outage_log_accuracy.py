"""The tables on outage logs in docs/validation.md: how often each 95 % interval covers."""

import numpy as np

from benchmarks.common import print_table
from gridrisk_tasks.branching.cascades import Cascades
from gridrisk_tasks.branching.goodness import goodness_of_fit
from gridrisk_tasks.branching.propagation import estimate_propagation
from gridrisk_tasks.history.rates import Days, mean_duration, outage_rate, unavailability
from gridrisk_tasks.history.regression import fit_to_length
from tests.support.logs import draw_stages

LOGS, GROUPS, DAYS = 1_000, 10_000, 3_650


def covers(found, true):
    return (found.low <= true) & (true <= found.high)


def shares(outcomes):
    return [f"{share:.1%}" for share in np.mean(outcomes, axis=0)]


def propagation(random):
    for first, later, count in (
        (0.15, 0.15, 100),
        (0.3, 0.3, 500),
        (0.3, 0.3, 5000),
        (0.7, 0.7, 500),
        (0.18, 0.6, 500),
    ):
        overall, outcomes = first / (1 - later + first), []
        for _ in range(LOGS):
            cascades = Cascades.of_stages(draw_stages(random, count, [first, later])).merged()
            found = estimate_propagation(cascades, random, 0.95, 2_000)
            outcomes.append(
                [
                    covers(found.overall, overall),
                    covers(found.by_stage[0], first),
                    covers(found.later, later),
                    found.growth.low > 0,
                    goodness_of_fit(cascades).p_value < 0.05,
                ]
            )
        yield f"{first}, {later}", f"{count:,}", *shares(outcomes)


def rates(random):
    durations = {
        "exponential": lambda count: random.exponential(5, count),
        "lognormal, sigma 1.5": lambda count: random.lognormal(np.log(5) - 1.125, 1.5, count),
    }
    days = np.full(GROUPS, float(DAYS))
    for name, draw in durations.items():
        for outages, bunch in ((10, 1), (300, 1), (300, 3)):
            storms = np.repeat(np.arange(GROUPS), random.poisson(outages / bunch, GROUPS))
            storm = np.repeat(np.arange(len(storms)), random.geometric(1 / bunch, len(storms)))
            by_day = Days(storms[storm], random.integers(DAYS, size=len(storms))[storm], GROUPS)
            hours = draw(len(storm))
            outcomes = [
                covers(outage_rate(by_day, days, days, 0.95), outages / DAYS),
                covers(mean_duration(by_day, hours, hours > 0, 0.95), 5),
                covers(
                    unavailability(by_day, hours, 24 * days, days, 0.95), 5 * outages / 24 / DAYS
                ),
            ]
            yield name, outages, bunch, *shares(np.transpose(outcomes))


def regression(random):
    for lines in (20, 300):
        outcomes = []
        for _ in range(4 * LOGS):
            length_km, years = random.lognormal(3.5, 1, lines), np.full(lines, 5.0)
            true = (0.3 + 0.01 * length_km) * random.gamma(4, 1 / 4, lines)
            fit = fit_to_length(length_km, random.poisson(true * years) / years, years)
            outcomes.append(covers(fit.terms(0.95), np.array([0.3, 0.01])))
        yield lines, *shares(outcomes)


if __name__ == "__main__":
    generator = np.random.default_rng(1)
    headers = [
        "Propagation: first, later",
        "Cascades",
        "Overall",
        "First",
        "Later",
        "Growth found",
        "Fit rejected",
    ]
    print_table(f"Propagation, over {LOGS:,} logs each", headers, propagation(generator))
    headers = ["Durations", "Outages", "In a bunch", "Rate", "Mean duration", "Unavailability"]
    print_table(f"Rates, over {GROUPS:,} logs each", headers, rates(generator))
    print_table(
        f"Regression, over {4 * LOGS:,} logs each",
        ["Lines", "Intercept", "Slope"],
        regression(generator),
    )
