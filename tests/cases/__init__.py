"""Worked cases: each file names its source, and its notes say where that contradicts itself."""

import json
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent


def load(name):
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))


def checks(*names):
    """Every printed check of these cases, as parameters `name, check`."""
    return [
        pytest.param(name, check, id=f"{name}-{check['name']}")
        for name in names
        for check in load(name)["checks"]
    ]


def assert_check(check, result):
    """A match agrees with the print. A misprint does not, and agrees with its correction."""
    printed = check["printed"]
    if not isinstance(printed, bool | str):
        printed = pytest.approx(printed, abs=check["tolerance"])
    if check["status"] != "misprint":
        assert result == printed, (result, check)
        return
    assert result != printed
    if "expected" in check:
        assert result == pytest.approx(check["expected"], abs=check["tolerance"])


def assert_recomputed(name, results):
    """Values from a separate implementation. They test ours, not the method."""
    for key, value in load(name)["recomputed"].items():
        expected = value if isinstance(value, str) else pytest.approx(value, rel=1e-4)
        assert results[key] == expected, key
