"""Tuning the mixture that states are drawn from, by the cross-entropy method.

The method is from Rubinstein and Kroese, "The Cross-Entropy Method". The members are the true
distribution; one tilted toward a lack of generation; one tilted half as far; one that opens more
branches; and one fitted freely to the losses that are left. A free fit alone is too noisy: a kind
of state that it misses gets a large weight, and the error is then understated.
"""

import numpy as np

from gridrisk_tasks.adequacy.moment import LEAST_SHED_MW
from gridrisk_tasks.adequacy.sampling import Sampler
from gridrisk_tasks.adequacy.system import DERATED, OUT
from gridrisk_tasks.adequacy.tally import INDICES
from gridrisk_tasks.adequacy.tilts import CLASSES, Drawn, Mixture, States, StateSpace
from gridrisk_tasks.arrays import Floats, sum_by
from gridrisk_tasks.streams import Word

MEMBERS = 5
_TRUE, _SHORT, _HALF_SHORT, _OPENING, _FREE = range(MEMBERS)
LEAST_SHARE = 0.1
"""Of each member. No state therefore weighs more than ten."""
_ELITE, _MOST_LEVELS, _STATES_AT_A_LEVEL = 0.1, 30, 2000
_ROUNDS, _STATES_IN_A_ROUND = 3, 600
_MORE_OPEN, _MOST_CHANCE = 1.5, 0.9
_SURE = 3.0
"""A cause's probability is changed only on evidence of so many standard errors."""
_PRIOR_STATES, _MOST_TRUST = 20, 0.7


def control_mw(space: StateSpace, states: States) -> Floats:
    shortage_mw = space.shortage_mw(states)
    return np.where(shortage_mw > 10 * LEAST_SHED_MW, shortage_mw, 0)


def tune(space: StateSpace, sampler: Sampler, seed: Word) -> Mixture:
    rate = _rate_of_shortage(space, seed)
    by_rate = [_toward_shortage(space, part * rate) for part in (0, 1, 0.5)]
    opening = ((by_rate[_TRUE][0] + by_rate[_SHORT][0]) / 2, _opening_odds(space))
    class_chance, odds = map(np.array, zip(*by_rate, opening, opening, strict=True))
    mixture = Mixture(np.full(MEMBERS, 1 / MEMBERS), class_chance, odds)
    first = _MOST_LEVELS * _STATES_AT_A_LEVEL
    for start in range(first, first + _ROUNDS * _STATES_IN_A_ROUND, _STATES_IN_A_ROUND):
        drawn = space.draw(mixture, seed, range(start, start + _STATES_IN_A_ROUND))
        if (score := _score(space, sampler, drawn.states)).any():
            mixture = _refit(space, mixture, drawn, score)
    return mixture


def _toward_shortage(space: StateSpace, rate: float) -> tuple[Floats, Floats]:
    """The class chances and the odds that make a state likelier by exp(rate x its shortage)."""
    margin_mw = np.where(space.class_chance > 0, space.class_margin_mw, np.inf)
    growth = np.exp(-rate * np.minimum(margin_mw - margin_mw.min(), 1e12))
    chances = _tilted(space.mean_chances, np.exp(np.minimum(rate * space.lost_mw, 50)))
    return space.class_chance * growth / (space.class_chance @ growth), _odds_of(
        space.mean_chances, chances
    )


def _rate_of_shortage(space: StateSpace, seed: Word) -> float:
    """Level by level, each time to where the tightest tenth of the draws were."""
    rate = 0.0
    for start in range(0, _MOST_LEVELS * _STATES_AT_A_LEVEL, _STATES_AT_A_LEVEL):
        class_chance, odds = _toward_shortage(space, rate)
        mixture = Mixture(np.ones(1), class_chance[None], odds[None])
        states = space.draw(mixture, seed, range(start, start + _STATES_AT_A_LEVEL)).states
        shortage_mw = space.shortage_mw(states)
        level_mw = min(np.quantile(shortage_mw, 1 - _ELITE), 0)
        aim_mw = np.average(shortage_mw, weights=states.weight * (shortage_mw >= level_mw))
        before, rate = rate, _rate_for_mean(space, aim_mw)
        if level_mw == 0 or rate <= before:
            break
    return rate


def _rate_for_mean(space: StateSpace, aim_mw: float) -> float:
    low, high = 0.0, 30 / max(space.lost_mw.max(initial=0), np.ptp(space.class_margin_mw) / 100, 1)
    for _ in range(30):
        class_chance, odds = _toward_shortage(space, middle := (low + high) / 2)
        lost_mw = (_tilted(space.mean_chances, odds) * space.lost_mw).sum()
        is_short_of_aim = lost_mw - class_chance @ space.class_margin_mw < aim_mw
        low, high = (middle, high) if is_short_of_aim else (low, middle)
    return low


def _opening_odds(space: StateSpace) -> Floats:
    """Half of the added outages are spread evenly, and half as outages truly are."""
    chances = space.mean_chances
    aim, is_branch = chances.copy(), np.ones(chances.shape[1], dtype=np.bool_)
    is_branch[space.plate.causes] = False
    if (out := chances[1, is_branch]).any():
        aim[1, is_branch] += np.minimum(_MORE_OPEN * (1 / len(out) + out / out.sum()) / 2, 0.25)
    return _odds_of(chances, aim)


def _score(space: StateSpace, sampler: Sampler, states: States) -> Floats:
    """What each state adds to the figures whose errors matter, each of which counts the same."""
    series, control = space.plate.system.series, control_mw(space, states)
    indices = sampler.assess(states, control, with_frequency=False).indices
    hours, energy_mwh = (indices[:, INDICES.index(name)] for name in ("lolh", "eue"))
    yearly_h = states.weight * series.steps * series.step_h
    score = np.zeros(len(hours))
    for total, known in ((hours, yearly_h * (control > 0)), (energy_mwh, yearly_h * control)):
        beyond = np.abs(total - known) * (np.abs(total - known) > 1e-6 * total)
        score += total / (total.sum() or 1) / 2 + beyond / (beyond.sum() or 1)
    return score


def _refit(space: StateSpace, mixture: Mixture, drawn: Drawn, score: Floats) -> Mixture:
    chances, scores = space.mean_chances, drawn.by_member.T * score
    shares = LEAST_SHARE + (1 - MEMBERS * LEAST_SHARE) * scores.sum(axis=1) / scores.sum()
    class_chance, odds = mixture.class_chance.copy(), mixture.odds.copy()
    if (left := scores[[_TRUE, _HALF_SHORT, _OPENING, _FREE]].sum(axis=0)).any():
        left /= left.sum()
        effective = 1 / (left @ left)
        trust = min(effective / (effective + _PRIOR_STATES), _MOST_TRUST)
        class_chance[_FREE] += trust * (sum_by(drawn.rank, left, CLASSES) - class_chance[_FREE])
        seen = np.array([left @ (drawn.states.holds == hold) for hold in (DERATED, OUT)])
        before = _tilted(chances, odds[_FREE])
        spread = np.sqrt(np.maximum(seen * (1 - seen), before * (1 - before)).clip(0) / effective)
        moved = before + trust * (seen - before) * (np.abs(seen - before) > _SURE * spread)
        odds[_FREE] = _odds_of(chances, np.maximum(moved, chances / 2))
    return Mixture(shares, class_chance, odds)


def _tilted(chances: Floats, odds: Floats) -> Floats:
    return chances * odds / (1 - chances.sum(axis=0) + (chances * odds).sum(axis=0))


def _odds_of(chances: Floats, aim: Floats) -> Floats:
    """Those that turn `chances` into `aim`, but never make a cause all but surely down."""
    down, aimed = chances.sum(axis=0), aim.sum(axis=0)
    aim = aim * np.minimum(np.maximum(_MOST_CHANCE, down) / np.maximum(aimed, 1e-300), 1)
    is_possible = (chances > 0) & (down < _MOST_CHANCE)
    odds = aim * (1 - down) / np.where(is_possible, chances * (1 - aim.sum(axis=0)), 1)
    return np.where(is_possible, odds, 1)
