"""The probability that a component is down, at any time, in closed form.

A failure is detected at once, or stays hidden until the next proof test. Either way a repair
follows, of exponential length. Events are independent, and each has a crew of its own.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from gridrisk_tasks.arrays import Columns, Flags, Floats
from gridrisk_tasks.dependability.schedules import Timing, averaging_points, cycle_h


@dataclass(frozen=True, eq=False, kw_only=True)
class Events(Columns):
    value: Floats
    """Failures an hour where `has_rate` or there is an exposure, and otherwise a probability."""
    has_rate: Flags
    """If not, its probability does not change with time."""
    exposure_h: Floats
    """If not 0, the probability is that of a failure in so many hours."""
    repairs_per_h: Floats
    """With 0, what a test finds is mended at once, and nothing else ever is."""
    detected_share: Floats
    test_interval_h: Floats
    """0 if it is never tested."""
    first_test_h: Floats

    @property
    def rate_per_h(self) -> Floats:
        return np.where(self.has_rate, self.value, 0.0)

    @property
    def timings(self) -> list[Timing]:
        own = zip(self.test_interval_h.tolist(), self.first_test_h.tolist(), strict=True)
        return [timing for timing in dict.fromkeys(own) if timing[0]]

    def averaging_points(self, mission_h: float | None) -> tuple[Floats, Floats]:
        """Over the mission, or else over one cycle of tests."""
        if not self.has_rate.any() or (mission_h is None and not self.timings):
            return np.zeros(1), np.ones(1)
        changing = (self.test_interval_h > 0) | (mission_h is not None)
        fastest = self.rate_per_h[changing].sum() + self.repairs_per_h[changing].max()
        return averaging_points(self.timings, mission_h or cycle_h(self.timings), fastest)


def down_probability(
    events: Events, times_h: Floats, is_settled: bool, values: Floats | None = None
) -> Floats:
    """By event, sample and time. At the time of a test, it is that just before the test.

    All are sound at time 0, unless `is_settled`: then that is the start of a cycle of tests long
    after. `values`, by event and sample, stand in for those of the events.
    """
    value = (events.value[:, None] if values is None else values)[:, :, None]
    down = np.empty((*value.shape[:2], len(times_h)))
    fixed, is_tested = ~events.has_rate, events.test_interval_h > 0
    exposure = events.exposure_h[fixed, None, None]
    down[fixed] = np.where(exposure > 0, -np.expm1(-value[fixed] * exposure), value[fixed])
    if (untested := events.has_rate & ~is_tested).any():
        rate, own = value[untested], events.take(untested)
        if is_settled:
            down[untested] = _ratio(rate, rate + own.repairs_per_h[:, None, None])
        else:
            down[untested] = _from_sound(rate, own, times_h)[0]
    if is_tested.any():
        down[is_tested] = _tested(value[is_tested], events.take(is_tested), times_h, is_settled)
    return down.clip(0, 1, out=down)


def _ratio(part: Floats, whole: Floats) -> Floats:
    return part / np.where(whole > 0, whole, 1.0)


def _from_sound(rate: Floats, events: Events, after_h: Floats) -> tuple[Floats, Floats]:
    """With no test on the way: the probability of being down, having started sound, and that of
    being up, having started in repair.
    """
    repair, detected = events.repairs_per_h[:, None, None], events.detected_share[:, None, None]
    # The two rates at which the chain of sound and in repair decays, found without cancellation.
    gap = np.sqrt((rate - repair) ** 2 + 4 * detected * rate * repair)
    slow = _ratio(2 * rate * repair * (1 - detected), rate + repair + gap)
    between = np.exp(-slow * after_h) * after_h * exprel(-gap * after_h)
    return between * (rate - slow) - np.expm1(-slow * after_h), between * repair


def _tested(rate: Floats, events: Events, times_h: Floats, is_settled: bool) -> Floats:
    interval, first = events.test_interval_h[:, None, None], events.first_test_h[:, None, None]
    takes_time = events.repairs_per_h[:, None, None] > 0
    tests = np.ceil((times_h - first) / interval - 1e-9)
    # Just after a test, all that is down is in repair. That share tends to `settled`.
    fails, recovers = _from_sound(rate, events, interval)
    settled = _ratio(fails, fails + recovers) * takes_time
    if is_settled:
        in_repair, since_h = settled, times_h - first - (tests - 1) * interval
    else:
        tests = tests.clip(min=0)
        excess = _from_sound(rate, events, first)[0] * takes_time - settled
        kept = (1 - fails - recovers) * takes_time
        in_repair = (settled + excess * kept ** (tests - 1).clip(min=0)) * (tests > 0)
        since_h = np.where(tests > 0, times_h - first - (tests - 1) * interval, times_h)
    fails, recovers = _from_sound(rate, events, since_h)
    return (1 - in_repair) * fails + in_repair * (1 - recovers)
