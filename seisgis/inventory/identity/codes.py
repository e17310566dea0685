"""Ids for new buildings, such as ``B-7K3M9QXD``: short, and never a number or a date to Excel."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from seisgis.engine.arrays import Mask, mask
from seisgis.engine.hashing import Keys, mix

PREFIX = "B-"
# Crockford's base 32, which leaves out the letters that are misread as digits.
_ALPHABET = np.frombuffer(b"0123456789ABCDEFGHJKMNPQRSTVWXYZ", np.uint8)
_DIGITS = 8


def new_ids(keys: Keys, taken: pa.ChunkedArray) -> pa.StringArray:
    """An id for each of the distinct keys, unlike each other and, in any case, those taken."""
    taken = pc.ascii_upper(taken)  # a spreadsheet's look-ups ignore case
    seeds = mix(keys)
    while True:
        numbers = seeds >> np.uint64(64 - 5 * _DIGITS)
        ids = _spelled(numbers)
        clashes = _repeated(numbers)
        if len(taken):
            clashes |= mask(pc.is_in(ids, taken.filter(pc.is_in(taken, ids))))
        if not clashes.any():
            return ids
        seeds[clashes] = mix(seeds[clashes])


def loosely(ids: pa.Array) -> pa.Array:
    """Equal for ids that differ only in case, width, punctuation or needless zeros."""
    plain = pc.utf8_upper(pc.utf8_normalize(ids, "NFKC"))
    unpadded = pc.replace_substring_regex(plain, r"(^|\D)0+(\d)", r"\1\2")
    return pc.replace_substring_regex(unpadded, r"[\s_-]|\.0+$", "")


def _repeated(values: Keys) -> Mask:
    ordered = np.sort(values)
    twice = ordered[1:][ordered[1:] == ordered[:-1]]
    return mask(pc.is_in(pa.array(values), pa.array(twice)))


def _spelled(numbers: Keys) -> pa.StringArray:
    width = len(PREFIX) + _DIGITS
    letters = np.empty((len(numbers), width), np.uint8)
    letters[:, : len(PREFIX)] = np.frombuffer(PREFIX.encode("ascii"), np.uint8)
    for place in range(_DIGITS):
        digit = (numbers >> np.uint64(5 * place)).astype(np.uint8) & 31
        letters[:, width - 1 - place] = _ALPHABET[digit]
    offsets = np.arange(len(numbers) + 1, dtype=np.int32) * width
    return pa.StringArray.from_buffers(len(numbers), pa.py_buffer(offsets), pa.py_buffer(letters))
