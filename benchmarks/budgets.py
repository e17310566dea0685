"""How quickly another budget can be tried on stored results.

python benchmarks/budgets.py CITY.parquet
"""

import sys
import tempfile
import time
from pathlib import Path

import seisgis
from seisgis.prioritise.budget.trial import StoredCity
from seisgis.settings import PlanOptions

LIMIT_S = 2  # for each step, at a million buildings


def main(inventory: Path) -> None:
    with tempfile.TemporaryDirectory() as out:
        seisgis.screen(inventory, out=out, no_publish=True)
        started = time.perf_counter()
        city = StoredCity.open(Path(out))
        print(
            f"Open {city.rows:,} buildings: {time.perf_counter() - started:.2f} s (limit {LIMIT_S})"
        )
    for subsidy in (False, True):
        started = time.perf_counter()
        funded = len(city.plan(PlanOptions(budget=5e8, subsidy=subsidy)).funded)
        seconds = time.perf_counter() - started
        print(f"Plan with subsidy={subsidy}, {funded:,} funded: {seconds:.2f} s (limit {LIMIT_S})")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
