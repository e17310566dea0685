"""The 256 plausible buildings of each type. Nothing here depends on the site."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from seisgis.engine.arrays import UNKNOWN, Ints, Mask
from seisgis.evaluate.estimate.keys import LIKELY, NOT_KNOWN, STEPS_PER_LOG_FACTOR, YES, Facts
from seisgis.methods import bearing_walls, concrete, steel
from seisgis.methods.ductility import (
    CT_CONCRETE_FRAME,
    CT_OTHER,
    CT_STEEL_FRAME,
    Floats,
    empirical_period_s,
)
from seisgis.methods.eras import ERAS
from seisgis.methods.scoring import SEVERITY, SYMMETRY
from seisgis.tables.priors import GRID, SAMPLES, Priors, uniform
from seisgis.tables.priors_file import STRUCTURES

RC, CONFINED_BRICK, BRICK, EARTH, WOOD, LIGHT_STEEL, STEEL = range(len(STRUCTURES))
# The calculations, and the one that each structure takes.
CONCRETE_FORM, WALL_FORM, LIGHT_STEEL_FORM, STEEL_FORM = range(4)
FORM_OF = np.array(
    [CONCRETE_FORM, CONCRETE_FORM, WALL_FORM, WALL_FORM, WALL_FORM, LIGHT_STEEL_FORM, STEEL_FORM]
)
MOST_STOREYS_OF_A_FACTORY = 2
ITEM_POINTS, HOOP_POINTS, ROOFTOP_POINTS = 3, 5, 2
LOOSE_WALL_FACTOR = 0.5  # q1 and q2 of the brick form
STOCK_IN_A_GUESS = 1 / 8  # so that no guess at the structure rules one out
# The draws that decide most of the strength, whose scatter `capacity_scatter` stretches.
MAIN_STRENGTHS = ("column_area", "column_strength", "steel_strength", "bearing_wall")

FORM_ERAS = (*ERAS[:3], "post1997", "post1997")
_COLUMN_DUCTILITY = np.array([concrete.COLUMN_DUCTILITY[era] for era in FORM_ERAS])
_HOOP_WEIGHT = np.array([concrete.HOOP_WEIGHT[era] for era in FORM_ERAS])
_STEEL_DUCTILITY = np.array([steel.TRADITIONAL_DUCTILITY] * 3 + [steel.IMPROVED_DUCTILITY] * 2)


class Samples(dict[str, Any]):
    """Named arrays of one shape, types × 256. Strengths are shares of the weight."""

    def at(self, index: Any) -> "Samples":
        return Samples({name: values[index] for name, values in self.items()})


@dataclass(frozen=True)
class _Layout:
    """What is drawn for every structure alike."""

    draw: Callable[[str], Floats]  # a quantity of the priors, by its name
    chance: Callable[[str], Floats]
    structure: Ints
    storeys: Floats
    era: Ints
    soft: Mask
    rooftop: Mask
    plan: Floats  # weights of the symmetry items
    elevation: Floats
    walls: Floats  # the share that reaches the ground
    load: Floats  # weight, over that with no rooftop addition
    height_m: Floats

    def happens(self, name: str, column: str) -> Mask:
        return uniform(column) < self.chance(name)


def draw(types: Facts, priors: Priors) -> Samples:
    layout = _layout(types, priors)
    form = FORM_OF[layout.structure]
    samples = Samples(
        form=form,
        structure=layout.structure,
        storeys=layout.storeys,
        era=layout.era,
        soft=layout.soft,
        rooftop=layout.rooftop,
        height_m=layout.height_m,
        lethality=layout.draw("lethality"),
    )
    for forms, members in (
        ([CONCRETE_FORM], _concrete),
        ([WALL_FORM], _bearing_walls),
        ([LIGHT_STEEL_FORM, STEEL_FORM], _steel),
    ):
        chosen = np.isin(form, forms)
        if chosen.any():
            # The priors of one structure are zero in the samples of another, which are dropped.
            with np.errstate(divide="ignore", invalid="ignore"):
                drawn = members(layout)
            for name, values in drawn.items():
                samples[name] = np.where(chosen, values, samples.get(name, np.nan))
    stretch = layout.draw("capacity_scatter") - 1
    exponent = types.district[:, None] / STEPS_PER_LOG_FACTOR
    if stretch.any():
        exponent = exponent + stretch * luck(samples, priors)
    # Every form's capacity is in proportion to `factor`.
    samples["factor"] *= layout.draw("capacity_factor") * np.exp(exponent)
    return samples


def forms_used(samples: Samples) -> Ints:
    """For each type, a bit for each form."""
    return np.bitwise_or.reduce(1 << samples["form"], axis=1)


def cells_of(samples: Samples) -> Ints:
    """Each sample's flat position in the priors' `GRID`."""
    cell = samples["structure"], samples["storeys"].astype(np.intp), samples["era"]
    return np.ravel_multi_index(cell, GRID)


def luck(samples: Samples, priors: Priors) -> Floats:
    """The logarithm of each sample's main strengths over their medians."""
    cells = cells_of(samples)
    return np.sum([priors.deviation(name, cells) for name in MAIN_STRENGTHS], axis=0)


def pick_cells(types: Facts, priors: Priors) -> tuple[Ints, Ints, Ints]:
    """Each sample's structure, storeys and era: the known ones, else drawn from the stock."""
    kinds = np.column_stack(
        [types.structure, types.fewest_storeys, types.most_storeys, types.structure_parts]
    )
    kinds, kind = np.unique(kinds, axis=0, return_inverse=True)
    eras = eras_of(types.older_samples)
    stock = priors.parameters["stock"].median[:-1, :, :-1]
    pick = partial(_pick, np.argwhere(stock), stock[stock > 0])
    # Each sample is what it would be if its own era were certain. The last place is for unknown.
    of_era = np.empty((len(kinds), len(ERAS) + 1, SAMPLES, 3), np.int8)
    is_wanted = np.zeros(of_era.shape[:2], bool)
    is_wanted[kind[:, None], eras] = True
    for at, each in np.argwhere(is_wanted).tolist():
        (known, fewest, most), parts = kinds[at, :3].tolist(), kinds[at, 3:]
        of_era[at, each] = pick(known, fewest, most, each if each < len(ERAS) else UNKNOWN, parts)
    picked = of_era[kind[:, None], eras, np.arange(SAMPLES)].astype(np.intp)
    structure, storeys, era = picked.transpose(2, 0, 1)
    storeys = storeys.clip(types.fewest_storeys[:, None], types.most_storeys[:, None])
    is_factory = (structure == STEEL) & (storeys <= MOST_STOREYS_OF_A_FACTORY)
    return np.where(is_factory, LIGHT_STEEL, structure), storeys, era


def eras_of(older_samples: Ints) -> Ints:
    """The same samples are the oldest in every key, so a later building has none that is older."""
    eras = (older_samples[..., None] < uniform("era") * SAMPLES).sum(axis=1)
    return np.where(older_samples[:, :1] == UNKNOWN, UNKNOWN, eras)


def _pick(
    cells: Ints, weights: Floats, structure: int, fewest: int, most: int, era: int, parts: Ints
) -> Ints:
    agrees = (cells[:, 0] == structure) | (structure == UNKNOWN)
    agrees &= (cells[:, 2] == era) | (era == UNKNOWN)
    # Where the stock has nothing of that height, the nearest height stands in.
    off_by = np.maximum(np.maximum(fewest - cells[:, 1], cells[:, 1] - most), 0)
    kept = agrees & (off_by == off_by[agrees].min())
    weights = weights[kept]
    if structure == UNKNOWN and parts.any():
        of_cell = cells[kept, 0]
        guessed = parts[of_cell] / parts.sum() / np.bincount(of_cell, weights)[of_cell]
        weights = weights * ((1 - STOCK_IN_A_GUESS) * guessed + STOCK_IN_A_GUESS / weights.sum())
    cumulative = weights.cumsum()
    return cells[kept][np.searchsorted(cumulative / cumulative[-1], uniform("cell"), side="right")]


def _layout(types: Facts, priors: Priors) -> _Layout:
    structure, storeys, era = pick_cells(types, priors)
    cells = np.ravel_multi_index((structure, storeys, era), GRID)
    # Types share few cells, so each quantity is drawn for those and then dealt out.
    is_used = np.bincount(cells.ravel()) > 0
    used = np.flatnonzero(is_used)[:, None]
    place = (is_used.cumsum() - 1).take(cells) * SAMPLES + np.arange(SAMPLES)

    def quantity(name: str) -> Floats:
        return np.broadcast_to(priors.quantity(name, used), (len(used), SAMPLES)).take(place)

    def happens(state: Ints, column: str, chances: dict[int, str]) -> Mask:
        chance = (state == YES)[:, None] + sum(
            (state == when)[:, None] * priors.chance(name, cells) for when, name in chances.items()
        )
        return uniform(column) < chance

    def symmetry(column: str) -> Floats:
        poor, u = priors.chance("p_poor", cells), uniform(column)
        fair = u < poor + priors.chance("p_fair", cells)
        return np.where(u < poor, SYMMETRY["poor"], fair * SYMMETRY["fair"])

    soft = happens(types.soft_storey, "soft", {LIKELY: "p_soft_likely", NOT_KNOWN: "p_soft"})
    soft &= storeys > 1
    rooftop = happens(types.rooftop, "rooftop", {NOT_KNOWN: "p_rooftop"})
    return _Layout(
        *(
            quantity,
            partial(priors.chance, cells=cells),
            structure,
            storeys.astype(float),
            era,
            soft,
            rooftop,
        ),
        plan=symmetry("plan"),
        elevation=np.where(soft, SYMMETRY["poor"], symmetry("elevation")),
        walls=np.where(soft, quantity("soft_wall_share"), 1),
        load=1 + rooftop * quantity("rooftop_load") / storeys,
        height_m=storeys * quantity("storey_height"),
    )


def _observed_points(layout: _Layout) -> Floats:
    """The items that the concrete and steel forms share."""
    symmetry = ITEM_POINTS * (layout.plan + layout.elevation)
    return layout.draw("layout_points") + layout.draw("condition_points") + symmetry


def _concrete(layout: _Layout) -> dict[str, Floats]:
    draw, storeys, is_rc = layout.draw, layout.storeys, layout.structure == RC
    # 1 % of the footprint at 1 kgf/cm² carries a tenth of 1 tf/m².
    weight = 10 * draw("dead_load") * storeys * layout.load
    column_area = draw("column_area") * (1 + draw("column_growth") * storeys)
    walls = layout.walls / weight
    short_period = layout.happens("p_short_period", "short_period")
    coefficient = np.where(short_period, CT_OTHER, CT_CONCRETE_FRAME)
    soft_weight = np.where(layout.soft, SEVERITY["high"], SEVERITY["low"])
    observed = _observed_points(layout) + ITEM_POINTS * soft_weight
    rc_points = observed + HOOP_POINTS * _HOOP_WEIGHT[layout.era]
    points = np.where(is_rc, rc_points, concrete.CONFINED_BRICK_SCALE * observed)
    return {
        "period_s": empirical_period_s(coefficient, layout.height_m),
        "strength": column_area * draw("column_strength") / weight,
        "code_strength": draw("code_strength") / layout.load,
        "rc_walls": draw("rc_wall_area") * draw("rc_wall_strength") * walls,
        "brick_walls": draw("brick_infill_area") * draw("brick_infill_strength") * walls,
        "ductility": _COLUMN_DUCTILITY[layout.era],
        "ductility_reduction": np.where(layout.soft, draw("soft_r"), 1),
        "factor": concrete.regularity(layout.plan, layout.elevation, storeys),
        "points": points + ROOFTOP_POINTS * layout.rooftop,
    }


def _steel(layout: _Layout) -> dict[str, Floats]:
    return {
        "period_s": empirical_period_s(CT_STEEL_FRAME, layout.height_m),
        "strength": layout.draw("steel_strength") / (np.sqrt(layout.storeys) * layout.load),
        "code_strength": layout.draw("code_strength") / layout.load,
        "ductility": _STEEL_DUCTILITY[layout.era],
        "factor": steel.regularity(layout.plan, layout.elevation),
        "points": _observed_points(layout) + ROOFTOP_POINTS * layout.rooftop,
    }


def _bearing_walls(layout: _Layout) -> dict[str, Floats]:
    storeys, is_wood = layout.storeys, layout.structure == WOOD
    # For each m² of plan: brick walls are drawn in %, which is 100 cm², and wood walls in metres.
    brick_kgf = 100 * bearing_walls.brick_strength_kgf_cm2(storeys)
    brick = brick_kgf / bearing_walls.brick_weight_kgf(storeys - 1, 1, layout.draw("roof_load"))
    wood = bearing_walls.UNKNOWN_WALL_KGF_M / bearing_walls.wood_weight_kgf(1, storeys)
    walls = layout.draw("bearing_wall") * layout.walls / layout.load
    gable = np.where(layout.happens("p_loose_gable", "code_strength"), LOOSE_WALL_FACTOR, 1)
    top = np.where(layout.happens("p_loose_top", "plan"), LOOSE_WALL_FACTOR, 1)
    return {
        "period_s": empirical_period_s(bearing_walls.PERIOD_COEFFICIENT, layout.height_m),
        "strength": walls * np.where(is_wood, wood, brick),
        "ductility": np.where(is_wood, bearing_walls.WOOD_DUCTILITY, bearing_walls.BRICK_DUCTILITY),
        "factor": layout.draw("minor_q") * gable * top,
    }
