"""Time ``seisgis evaluate`` on a workbook of member-level surveys, against only reading it.

    python benchmarks/surveys.py [--surveys 1000] [--repeats 5]

The aim is at most five times a process that imports pandas and reads the same workbook with
python-calamine. The ratio is given against the faster of the two ways to do that.
"""

import argparse
import copy
import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from seisgis.evaluate.survey.workbook.writer import EXAMPLES, write_surveys

MOST_RATIO = 5
COLUMN_KINDS = 8
BASELINES = {
    "pandas.read_excel": (
        "import pandas, sys; pandas.read_excel(sys.argv[1], None, engine='calamine')"
    ),
    "import pandas, calamine alone": (
        "import pandas, sys; from python_calamine import load_workbook;"
        "book = load_workbook(sys.argv[1]);"
        "[book.get_sheet_by_name(name).to_python() for name in book.sheet_names]"
    ),
}


def invent(count: int) -> list[dict[str, Any]]:
    """Seven in ten are RC with 16 rows of columns; the rest are steel, brick and wood."""
    rng = random.Random(1)
    rc, _, steel, _, brick, wood, _ = json.loads(EXAMPLES.read_text(encoding="utf-8"))
    surveys = []
    for number in range(count):
        survey = copy.deepcopy(([rc] * 7 + [steel, brick, wood])[number % 10]) | {
            "id": f"B{number}"
        }
        survey["site"]["SDS"] = round(rng.uniform(0.6, 0.9), 2)
        if survey["building"]["structure"] == "rc":
            for direction in survey["directions"].values():
                direction["columns"] = [
                    direction["columns"][0]
                    | {"name": f"C{kind}", "depth_cm": rng.randrange(35, 70, 5), "count": 2}
                    | {"main_steel_cm2": round(rng.uniform(25, 60), 1)}
                    for kind in range(COLUMN_KINDS)
                ]
        surveys.append(survey)
    return surveys


def timed(*arguments: str) -> tuple[float, bytes]:
    started = time.perf_counter()
    done = subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return time.perf_counter() - started, done.stdout


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--surveys", type=int, default=1000)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "surveys.xlsx")
        write_surveys(Path(path), invent(options.surveys), "zh-TW")
        commands = {name: ("-c", code, path) for name, code in BASELINES.items()}
        commands["seisgis evaluate"] = ("-m", "seisgis", "evaluate", path)
        commands["seisgis evaluate --json"] = (*commands["seisgis evaluate"], "--json")
        # In turns, so that a busy moment falls on all of them.
        rounds = [
            {name: timed(*each) for name, each in commands.items()} for _ in range(options.repeats)
        ]

    scores = [each["score"] for each in json.loads(rounds[0]["seisgis evaluate --json"][1])]
    if len(scores) != options.surveys or None in scores:
        sys.exit("some surveys were not evaluated")
    best = {name: min(each[name][0] for each in rounds) for name in commands}
    baseline = min(best[name] for name in BASELINES)
    for name, seconds in best.items():
        print(f"{name:32}{seconds:6.2f} s{seconds / baseline:6.1f}×")
    if max(best.values()) > MOST_RATIO * baseline:
        sys.exit(f"over {MOST_RATIO} times the baseline")


if __name__ == "__main__":
    main()
