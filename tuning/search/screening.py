"""Screening: where runs are scarce, many trials get a few runs each, and the model pools what they show.

A race spends most of its runs on telling near-equals apart. The model gains more from the same runs at new points.
Each trial begins at another of the (instance, seed) pairs, so that together they cover all.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from tuning.search import race
from tuning.study.schema import Tuner

FEWEST_RUNS = 3
"""Of a trial. Fewer would save little, and cost more fits of the model."""

GROWTH = 30
"""After so many trials each gets one more run, so that a long study does not outgrow the model."""


class Slot(NamedTuple):
    """What a trial is given. A `guess` is the point that the model thinks best, and runs on all pairs."""

    runs: int
    guess: bool = False


def applies(tuner: Tuner, method: str, pairs: int) -> bool:
    """Whether `runs` would end a guided race before `trials` does."""
    if method != "bayes" or not tuner.may_screen or tuner.runs is None:
        return False
    return tuner.runs < (2 + tuner.confirmed) * pairs + tuner.trials * race.allowance(pairs)


def most_trials(tuner: Tuner, pairs: int) -> int:
    """How many trials a search can make, about, under both of its limits."""
    if tuner.runs is None:
        return tuner.trials
    if applies(tuner, tuner.method, pairs):
        return 2 + sum(1 for _ in slots(tuner, pairs))
    per_trial = race.allowance(pairs) if tuner.race else pairs
    return min(tuner.trials, int((tuner.runs - tuner.confirmed * pairs) / per_trial))


def slots(tuner: Tuner, pairs: int) -> Iterator[Slot]:
    """The trials after the start. They leave a trial and a full set of runs for the model's last guess.

    There are `finalists` guesses in all, at even distances, so that a study that is stopped has a best so far.
    """
    assert tuner.runs is not None
    guesses = max(1, min(tuner.finalists, tuner.runs // (10 * pairs)))
    runs = tuner.runs - pairs * (1 + guesses)
    trials = tuner.trials - 1 - guesses
    spent = guessed = 0
    for number in range(trials):
        share = (runs - spent) // (trials - number)
        given = min(pairs, max(FEWEST_RUNS + number // GROWTH, share))
        if spent + given > runs:
            return
        yield Slot(given)
        spent += given
        if guessed < guesses - 1 and spent >= runs * (guessed + 1) / guesses:
            yield Slot(pairs, guess=True)
            guessed += 1


def slots_after(earlier: Sequence[int], tuner: Tuner, pairs: int) -> Iterator[Slot]:
    """`slots` for a search whose limits were raised when its trials after the start had had these runs.

    Those trials keep their runs, which may be more than the new limits would have given them. Later ones get the rest.
    """
    assert tuner.runs is not None
    kept = [Slot(max(runs, min(FEWEST_RUNS, pairs))) for runs in earlier]
    yield from kept
    left = tuner.runs - 2 * pairs - sum(slot.runs for slot in kept)  # beside the start and the last guess
    for slot in islice(slots(tuner, pairs), len(kept), None):
        if slot.runs > left:
            return
        yield slot
        left -= slot.runs
