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
    guess = keys.fact(key.take(rows), "older_samples" if fact == "era" else "structure_parts")
    number = guess @ (SAMPLES + 1) ** np.arange(guess.shape[1], dtype=np.int64)
    encoded = pa.array(number).dictionary_encode()
    kind, example = encoded.indices.to_numpy(), np.empty(len(encoded.dictionary), np.intp)
    example[kind] = np.arange(len(rows))
    weights = (
        np.diff(guess[example], prepend=0, append=SAMPLES) if fact == "era" else guess[example]
    )
    positions = np.full(len(key), UNKNOWN, np.int32)
    positions[rows] = kind
    return labelled(positions, [";".join(map(str, each)) for each in weights.tolist()])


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
