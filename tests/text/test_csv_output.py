import csv

import pyarrow as pa

from seisgis.text.csv_output import as_typed, write_csv

FORMULAS = ["=1+1", "+1", "-1", "@SUM(A1)", "  =1", "＝1", "\t1"]
HARMLESS = ["a=1", 'say "hi"', "two\nlines", "\ue000號", "'quoted'"]


def test_text_cannot_run_and_numbers_stay_numbers(tmp_path):
    texts = FORMULAS + HARMLESS
    table = pa.table({"=name": pa.array(texts).dictionary_encode(), "bias": [-1.5] * len(texts)})
    write_csv(tmp_path / "list.csv", [table[:3], table[3:]])

    assert (tmp_path / "list.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    with (tmp_path / "list.csv").open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    assert header == ["'=name", "bias"]
    assert rows == [[text, "-1.5"] for text in [f"'{each}" for each in FORMULAS] + HARMLESS]
    assert as_typed(pa.array([row[0] for row in rows])).to_pylist() == texts
