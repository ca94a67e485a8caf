"""Tuning the mixture that states are drawn from, by the cross-entropy method.

The method is from Rubinstein and Kroese, "The Cross-Entropy Method". The mixture has four members.
Two are fixed, so that nothing is out of reach: the true distribution, and one that opens more
branches. One is tuned toward a lack of generation, and one toward what the network adds.
"""

import numpy as np

from gridrisk_tasks.adequacy.moment import LEAST_SHED_MW
from gridrisk_tasks.adequacy.sampling import Sampler
from gridrisk_tasks.adequacy.streams import Word
from gridrisk_tasks.adequacy.system import DERATED, OUT
from gridrisk_tasks.adequacy.tally import INDICES
from gridrisk_tasks.adequacy.tilts import CLASSES, Drawn, Mixture, States, StateSpace
from gridrisk_tasks.arrays import Floats, sum_by

MEMBERS = 4
LEAST_SHARE = 0.1
"""Of each member. No state therefore weighs more than ten."""
_ELITE, _MOST_LEVELS, _STATES_AT_A_LEVEL = 0.1, 30, 4000
_ROUNDS, _STATES_IN_A_ROUND = 3, 1500
_MORE_OPEN, _MOST_CHANCE = 1.5, 0.9
_SURE = 3.0
"""A cause's probability is changed only on evidence of so many standard errors."""
_PRIOR_STATES = 20


def control_mw(space: StateSpace, states: States) -> Floats:
    shortage_mw = space.shortage_mw(states)
    return np.where(shortage_mw > 10 * LEAST_SHED_MW, shortage_mw, 0)


def tune(space: StateSpace, sampler: Sampler, seed: Word) -> Mixture:
    shortage, plain = _toward_shortage(space, seed), space.plain()
    tight = (shortage.class_chance + plain.class_chance) / 2
    opening = _opening_odds(space)[None]
    mixture = Mixture(
        np.array([LEAST_SHARE, 0.2, 0.5, 0.2]),
        np.concatenate([plain.class_chance, tight, shortage.class_chance, tight]),
        np.concatenate([plain.odds, opening, shortage.odds, opening * np.sqrt(shortage.odds)]),
    )
    first = _MOST_LEVELS * _STATES_AT_A_LEVEL
    for start in range(first, first + _ROUNDS * _STATES_IN_A_ROUND, _STATES_IN_A_ROUND):
        drawn = space.draw(mixture, seed, range(start, start + _STATES_IN_A_ROUND))
        if (score := _score(space, sampler, drawn.states)).any():
            mixture = _refit(space, mixture, drawn, score)
    return mixture


def _toward_shortage(space: StateSpace, seed: Word) -> Mixture:
    """Level by level. A unit's odds grow exponentially with its size, at one common rate."""
    plate, mixture = space.plate, space.plain()
    sources, chances = plate.system.sources, space.mean_chances
    size_mw = np.zeros_like(chances)
    capacity_mw = sources.capacity_mw.mean(plate.system.series)
    size_mw[:, plate.causes] = plate.losses_mw(capacity_mw)[::-1]
    for start in range(0, _MOST_LEVELS * _STATES_AT_A_LEVEL, _STATES_AT_A_LEVEL):
        states, rank, _ = space.draw(mixture, seed, range(start, start + _STATES_AT_A_LEVEL))
        shortage_mw = space.shortage_mw(states)
        level_mw = min(np.quantile(shortage_mw, 1 - _ELITE), 0)
        score = states.weight * (shortage_mw >= level_mw)
        lost_mw = (states.holds == DERATED) @ size_mw[0] + (states.holds == OUT) @ size_mw[1]
        odds = _odds_for_mean(chances, size_mw, score @ lost_mw / score.sum())
        class_chance = _classes(space, space.class_chance, rank, score)
        mixture = Mixture(np.ones(1), class_chance[None], odds[None])
        if level_mw == 0:
            break
    return mixture


def _odds_for_mean(chances: Floats, size_mw: Floats, aim_mw: float) -> Floats:
    low, high = 0.0, 30 / max(size_mw.max(initial=0), 1e-9)
    for _ in range(50):
        odds = np.exp((middle := (low + high) / 2) * size_mw)
        low, high = (
            (middle, high) if (_tilted(chances, odds) * size_mw).sum() < aim_mw else (low, middle)
        )
    return _odds_of(chances, _tilted(chances, odds))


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
    class_chance, odds = mixture.class_chance.copy(), mixture.odds.copy()
    is_in = np.array([drawn.states.holds[score > 0] == hold for hold in (DERATED, OUT)])
    for member in (2, 3):
        if not (own := scores[member]).any():
            continue
        class_chance[member] = _classes(space, class_chance[member], drawn.rank, own)
        own, before = own[score > 0] / own.sum(), _tilted(chances, odds[member])
        seen, effective = own @ is_in, 1 / (own @ own)
        spread = np.sqrt(np.maximum(seen * (1 - seen), before * (1 - before)) / effective)
        trust = effective / (effective + _PRIOR_STATES) * (np.abs(seen - before) > _SURE * spread)
        odds[member] = _odds_of(chances, np.maximum(before + trust * (seen - before), chances / 2))
    shares = LEAST_SHARE + (1 - MEMBERS * LEAST_SHARE) * scores.sum(axis=1) / scores.sum()
    return Mixture(shares, class_chance, odds)


def _classes(space: StateSpace, before: Floats, rank: np.ndarray, score: Floats) -> Floats:
    score = score / score.sum()
    effective = 1 / (score @ score)
    trust = 0.95 * effective / (effective + _PRIOR_STATES)
    chance = before + trust * (sum_by(rank, score, CLASSES) - before)
    return 0.98 * chance + 0.02 * space.class_chance


def _tilted(chances: Floats, odds: Floats) -> Floats:
    return chances * odds / (1 - chances.sum(axis=0) + (chances * odds).sum(axis=0))


def _odds_of(chances: Floats, aim: Floats) -> Floats:
    """Those that turn `chances` into `aim`, but never make a cause all but surely down."""
    down, aimed = chances.sum(axis=0), aim.sum(axis=0)
    aim = aim * np.minimum(np.maximum(_MOST_CHANCE, down) / np.maximum(aimed, 1e-300), 1)
    is_possible = (chances > 0) & (down < _MOST_CHANCE)
    odds = aim * (1 - down) / np.where(is_possible, chances * (1 - aim.sum(axis=0)), 1)
    return np.where(is_possible, odds, 1)
