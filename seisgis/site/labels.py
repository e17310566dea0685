"""Label columns drawn from long lists, such as the country's villages."""

import numpy as np
import pyarrow as pa

from seisgis.engine.arrays import UNKNOWN, Ints, labelled, single


def labels_at(positions: Ints, labels: pa.Array | pa.ChunkedArray) -> pa.DictionaryArray:
    """Each position's label, or null. The dictionary holds only the labels in use, once each."""
    used = np.flatnonzero(np.bincount(positions + 1)[1:])
    encoded = single(labels).take(used).dictionary_encode()
    entry = np.full(len(labels) + 1, UNKNOWN)
    entry[used] = encoded.indices.fill_null(UNKNOWN).to_numpy()
    return labelled(entry[positions], encoded.dictionary)
