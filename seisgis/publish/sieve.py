"""Which pages of a long text may hold a needle, so that a search reads only those.

Without it, a search that finds nothing reads a million lines once for each of its tries. Each page
has a Bloom filter of its runs of two and of five characters: a page that has the needle always
passes, and few others do.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from seisgis.engine.arrays import Ints

_LENGTHS = (2, 5)
_BITS = 15
_MIXER = np.uint32(0x9E3779B1)


def marks(needles: Iterable[str]) -> Ints:
    """What a page must have, to hold all of these."""
    found = [each for needle in needles for each in _hashes(needle)]
    return np.concatenate([np.empty(0, np.int64), *found])


def _hashes(text: str) -> Iterator[Ints]:
    characters = np.frombuffer(text.encode("utf-32-le", "replace"), np.uint32)
    mixed = characters * _MIXER
    for length in range(2, max(_LENGTHS) + 1):
        mixed = (mixed[:-1] ^ characters[length - 1 :]) * _MIXER
        if length in _LENGTHS:
            yield (mixed >> (32 - _BITS)).astype(np.int64)


class Sieve:
    def __init__(self, text: bytes, edges: Sequence[int]) -> None:
        """`edges` are the offsets at which the pages begin, and the end of the last."""
        self._pages = len(edges) - 1
        has = np.zeros((self._pages, 1 << _BITS), bool)
        for page, (start, end) in enumerate(pairwise(edges)):
            has[page, marks([text[start:end].decode("utf-8")])] = True
        self._bits = np.ascontiguousarray(np.packbits(has, axis=0).T)

    def pages_with(self, wanted: Ints) -> list[int]:
        passed = np.bitwise_and.reduce(self._bits[wanted], axis=0)
        return np.unpackbits(passed, count=self._pages).nonzero()[0].tolist()
