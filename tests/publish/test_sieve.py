import random

import pyarrow as pa

from seisgis.publish.search import Finder
from seisgis.publish.sieve import Sieve, marks


def test_a_page_that_has_the_needle_always_passes_and_most_others_do_not():
    rng, passed = random.Random(0), 0
    pages = ["".join(rng.choices("中山路巷號𠀋0123456789", k=300)) for _ in range(50)]
    edges = [len("".join(pages[:n]).encode()) for n in range(51)]
    sieve = Sieve("".join(pages).encode(), edges)
    for _ in range(200):
        start, length = rng.randrange(290), rng.randint(1, 9)
        needle = rng.choice(pages)[start : start + length]
        found = sieve.pages_with(marks([needle]))
        assert {n for n, page in enumerate(pages) if needle in page} <= set(found)
        passed += len(found) if length > 5 else 0
    assert passed < 200


def test_a_sieved_search_finds_what_the_plain_one_does():
    ids = [f"B{n}" for n in range(1500)]
    doors = [f"臺北市大安區{'仁愛信義和'[n % 5]}平路{n // 5 + 1}號" for n in range(1500)]
    table = pa.table({"id": ids, "address": doors, "county": ["臺北市"] * 1500})
    tables = [table.slice(0, 700), table.slice(700)]
    plain, sieved = Finder(tables), Finder(tables, is_sieved=True)
    for row in (0, 255, 256, 699, 700, 1499):
        assert next(iter(sieved.find(ids[row]))) == next(iter(sieved.find(doors[row]))) == row
    for typed in ("和平路", "路 9", "B1", "平", "無此路1號", "信平路30之1號"):
        assert sieved.find(typed, 2000) == plain.find(typed, 2000)
