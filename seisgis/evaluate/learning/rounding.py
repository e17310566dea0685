"""A guess in few enough forms for buildings to share keys, and in a word for the card.

Chances and votes are labels × buildings.
"""

from collections.abc import Iterable
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from seisgis.engine.arrays import Floats, Ints
from seisgis.evaluate.estimate.keys import PARTS_OF_A_GUESS
from seisgis.schema.columns import ERA_SPANS
from seisgis.tables.priors import SAMPLES

# A guess at the era becomes the nearest of these. They are spaced by risk, and so order Taipei's
# buildings as well as a hundred do that round each chance by itself. None rules out an old era.
# They pass over 1998 and 1999, which add little risk and would be one more era to work out.
MIXTURES = np.array(
    [  # samples designed by 1974, 1982, 1997 and 1999
        [2, 6, 16, 16],
        [4, 12, 32, 32],
        [8, 20, 52, 52],
        [12, 28, 80, 80],
        [20, 44, 112, 112],
        [24, 56, 152, 152],
        [16, 48, 224, 224],
        [52, 100, 176, 176],
        [28, 136, 232, 232],
        [64, 120, 208, 208],
        [20, 212, 240, 240],
        [88, 160, 228, 228],
        [88, 212, 240, 240],
        [144, 204, 240, 240],
        [204, 232, 244, 244],
    ],
    np.int16,
)
# About each era's median risk under the shipped priors. It only tells which mixture is nearest.
_USUAL_RISK = np.c_[[10, 7.5, 5, 1.2, 0.5]]
_WEIGHT_OF_A_CHANCE = 0.5  # beside ln(risk)


def older_samples(chances: Floats) -> Ints:
    """Each building's mixture, as a row."""
    own = _position(chances)
    mixtures = _position(np.diff(MIXTURES, prepend=0, append=SAMPLES).T / SAMPLES)
    return MIXTURES.take(_best(-np.square(own - at[:, None]).sum(axis=0) for at in mixtures.T), 0)


def _position(chances: Floats) -> NDArray[np.float32]:
    """The risk, and the chances of a design by 1974, by 1982 and by 1997."""
    risk = (_USUAL_RISK * chances).sum(axis=0)
    return np.array([np.log(risk), *accumulate(_WEIGHT_OF_A_CHANCE * chances[:3])], np.float32)


def structure_parts(chances: Floats) -> Ints:
    """Each part goes to the structure that is owed most (Sainte-Laguë), never to a rare one."""
    parts, rows = np.zeros(chances.shape, np.int8), np.arange(chances.shape[1])
    for _ in range(PARTS_OF_A_GUESS):
        parts[_best(chances / (2 * parts + 1)), rows] += 1
    return parts.T


def span_of_most(votes: Ints) -> Ints:
    """Of the runs of eras that have more than half of the votes, the shortest; then the fullest."""
    sums = [*accumulate(votes, initial=np.zeros_like(votes[0]))]

    def merit(first: int, last: int) -> Ints:
        held, left_out = sums[last + 1] - sums[first], len(votes) - (last + 1 - first)
        return (held + left_out * sums[-1]) * (2 * held > sums[-1])

    return _best(merit(*span) for span in ERA_SPANS.values())


def _best(merits: Iterable[Floats | Ints]) -> Ints:
    """`argmax` down the columns, which NumPy would call once for each."""
    most = next(rest := iter(merits))
    best = np.zeros(len(most), np.int8)
    for number, merit in enumerate(rest, 1):
        best += (merit > most) * (number - best)
        most = np.maximum(most, merit)
    return best
