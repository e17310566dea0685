import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from seisgis.engine import hashing


@given(st.lists(st.none() | st.text("ab\0號", max_size=4)), st.booleans())
def test_keys_are_equal_exactly_when_texts_are(texts, encoded):
    column = pa.array(["skipped", *texts], pa.string())[1:]
    keys = hashing.of_column(column.dictionary_encode() if encoded else column).tolist()
    assert len(set(zip(texts, keys, strict=True))) == len(set(texts)) == len(set(keys))
    assert keys == [hashing.of_column(pa.array([text], pa.string()))[0] for text in texts]
    assert [key == hashing.MISSING for key in keys] == [text is None for text in texts]


def test_a_number_has_one_key_whatever_its_type():
    as_whole, as_float = pa.array([3, 0, None], pa.int32()), pa.array([3.0, -0.0, None])
    assert hashing.of_column(as_whole).tolist() == hashing.of_column(as_float).tolist()
