"""Small invented cities whose truth is known, and runs of them."""

import json

import numpy as np
import pandas as pd

import seisgis

WEAKER = """parameter,applies_to,storeys,pre1974,1974-1982,1982-1997,1997-1999,2000+,spread,max
dead_load,rc confined_brick,1-5,2.4,,,,,,
"""  # twice the shipped weight, and so half the capacity


def two_quarters(count=600, seed=0):
    """Houses of 1978 in the west and of 2012 in the east, about 25 m apart."""
    rng = np.random.default_rng(seed)
    east, north = rng.random((2, count))
    return pd.DataFrame(
        {
            "id": [f"b{number:04}" for number in range(count)],
            "lon": 121.54 + east * 0.008,
            "lat": 25.03 + north * 0.005,
            "structure": "rc",
            "storeys": rng.integers(3, 6, count),
            "year_built": np.where(east < 0.5, 1980.0, 2014.0),
        }
    )


class Run:
    def __init__(self, city, out, **settings):
        settings = {"no_publish": True, "as_of": "2026-10-01"} | settings
        found = seisgis.screen(city, out=out, **settings).buildings
        self.buildings, self.folder = (
            pd.DataFrame(found).set_index("id").sort_index(),
            out / "latest",
        )
        self.manifest = json.loads((self.folder / "run.json").read_text(encoding="utf-8"))
        self.changes = pd.read_csv(self.folder / "changes.csv", dtype=str).set_index("id")

    def flagged(self, name):
        return self.buildings["flags"].str.split(";").map(lambda names: name in names)

    def assert_equals(self, other, *subjects):
        ours, theirs = (run.buildings.drop(columns="source_rows") for run in (self, other))
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True)
        assert [self.manifest[s] for s in subjects] == [other.manifest[s] for s in subjects]


def saved(city, path):
    city.to_csv(path, index=False, encoding="utf-8")
    return path
