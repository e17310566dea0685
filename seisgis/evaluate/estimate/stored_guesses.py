"""A key's guesses as columns of the results, from which its plausible buildings are redrawn."""

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import UNKNOWN, Ints, labelled, mask, texts
from seisgis.evaluate.estimate import keys
from seisgis.evaluate.estimate.keys import Keys
from seisgis.tables.priors import SAMPLES

COLUMNS = ("era_weights", "structure_weights")


def written(fact: str, key: Keys, rows: Ints) -> pa.DictionaryArray:
    """The column of the era or of the structure, filled in the rows that have a guess."""
    if fact == "era":
        weights = np.diff(keys.fact(key, "older_samples")[rows], prepend=0, append=SAMPLES)
    else:
        weights = keys.fact(key, "structure_parts")[rows]
    number = weights @ (SAMPLES + 1) ** np.arange(weights.shape[1], dtype=np.int64)
    _, first, kind = np.unique(number, return_index=True, return_inverse=True)
    positions = np.full(len(key), UNKNOWN)
    positions[rows] = kind
    return labelled(positions, [";".join(map(str, each)) for each in weights[first].tolist()])


def restored(key: Keys, results: pa.Table) -> Keys:
    """Keys made from the record alone, with the guesses that the run made."""
    for column in COLUMNS:
        rows = np.flatnonzero(mask((text := texts(results, column)).is_valid()))
        if not len(rows):
            continue
        encoded = text.take(rows).dictionary_encode()
        distinct = np.array([each.split(";") for each in encoded.dictionary.to_pylist()], np.int64)
        weights = distinct[encoded.indices.to_numpy()]
        if column == "era_weights":
            key = keys.with_facts(key, rows, older_samples=weights.cumsum(axis=1)[:, :-1])
        else:
            key = keys.with_facts(key, rows, structure_parts=weights)
    return key
