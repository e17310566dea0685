"""Where everything goes in the plot of a pushover curve. ``plot.svg`` draws it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from seisgis.methods import performance, pushover
from seisgis.methods.performance import EARTHQUAKES
from seisgis.publish.form.sheet import Sheet, number

METHODS = {"capacity_spectrum": "", "coefficient": "coefficient_", "damped": "damped_"}  # in steps
LEFT, RIGHT, TOP, BOTTOM = 58, 520, 22, 232

Point = tuple[float, float]


@dataclass(frozen=True)
class Plot:
    title: str
    curve: list[Point]
    fitted: list[Point]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    limits: list[tuple[float, str]]
    marks: list[tuple[Point, str, str]]  # with its method and earthquake
    frame: tuple[int, int, int, int] = (LEFT, RIGHT, TOP, BOTTOM)


def plot(sheet: Sheet, title: str, prefix: str, points: Sequence[Mapping[str, float]]) -> Plot:
    steps = {
        name.removeprefix(prefix): v for name, v in sheet.steps.items() if name.startswith(prefix)
    }
    typed = np.array([(point["roof_m"], point["shear_tf"]) for point in points]).T
    roof_m, shear_tf = (each.tolist() for each in pushover.as_pushed(*typed))
    found = [
        (steps[name], method, earthquake)
        for method, infix in reversed(METHODS.items())  # the default method is drawn on top
        for earthquake in EARTHQUAKES
        if (name := f"roof_{infix}{earthquake}_m") in steps
    ]
    x_ticks = _ticks(max([roof_m[-1], *(min(each, 2 * roof_m[-1]) for each, _, _ in found)]))
    y_ticks = _ticks(1.05 * max(shear_tf))

    def at(displacement_m: float, force_tf: float) -> Point:
        x = LEFT + (RIGHT - LEFT) * displacement_m / x_ticks[-1]
        return round(x, 1), round(BOTTOM - (BOTTOM - TOP) * force_tf / y_ticks[-1], 1)

    limits: dict[float, list[str]] = {}
    for level in performance.LEVELS[: performance.BEYOND_CP]:
        limits.setdefault(at(steps[f"d_{level}_m"], 0)[0], []).append(level)
    return Plot(
        title=title,
        curve=list(map(at, roof_m, shear_tf)),
        fitted=[at(0, 0), at(steps["dy_m"], steps["Vy_tf"]), at(steps["du_m"], steps["Vy_tf"])],
        x_ticks=[(at(tick, 0)[0], number(tick)) for tick in x_ticks],
        y_ticks=[(at(0, tick)[1], number(tick)) for tick in y_ticks],
        limits=[(x, "/".join(levels)) for x, levels in limits.items()],
        # A point beyond the curve's end lies on the axis, since nothing resists it there.
        marks=[
            (at(each, float(np.interp(each, roof_m, shear_tf, right=0))), method, earthquake)
            for each, method, earthquake in found
            if each <= x_ticks[-1]
        ],
    )


def _ticks(most: float) -> list[float]:
    """Round numbers from 0 to just past `most`."""
    power = 10.0 ** math.floor(math.log10(most / 7))
    step = next(each * power for each in (1, 2, 5, 10) if most / (each * power) <= 7)
    return [at * step for at in range(math.ceil(most / step - 1e-9) + 1)]
