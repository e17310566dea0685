"""The scenario's comparison with real earthquakes, in words."""

from typing import NamedTuple

from seisgis.publish.phrasing import Words, percent
from seisgis.tables.fault_sources import TARGETS, comparison

_SHARES = {"verification": "{:.3%}", "scenario": "{:.0%}"}


class Compared(NamedTuple):
    rows: list[tuple[str, str, str]]  # the check, its figure and its target
    failures: str


def real_earthquakes(words: Words) -> Compared:
    found, rows = comparison(), []
    for check, (low, high) in TARGETS.items():
        bounds = (f"{100 * b:g}%" if check in _SHARES else f"{b:.2g}" for b in (low, high))
        figure = _SHARES.get(check, "{:.2f}").format(found[check])
        rows.append((words(f"comparison.checks.{check}"), figure, " – ".join(bounds)))
    failures = words(
        "comparison.failures", zhongliao=percent(found["zhongliao"]), footwall=found["footwall"]
    )
    return Compared(rows, failures)
