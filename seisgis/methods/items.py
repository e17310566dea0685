"""The observed items of form E1-5, part 貳, tables 一 (concrete) and 二 (steel): 40 points each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from seisgis.methods import scoring
from seisgis.methods.concrete import HOOP_WEIGHT
from seisgis.methods.ductility import Floats, Numbers
from seisgis.methods.scoring import SEVERITY, SYMMETRY

BRACING = {"none": 0.0, "buckling_restrained": 0.0, "eccentric": 0.5, "concentric": 1.0}
HINGE_DETAIL = {"reduced_section": 0.0, "cover_plate": 0.4, "untreated": 1.0}
COMPACTNESS = {"seismic": 0.0, "compact": 0.5, "semi_compact": 1.0}


@dataclass(frozen=True)
class Item:
    number: int
    key: str
    points: int
    weight: Mapping[str, float] | Callable[[Numbers], Floats]  # of a label, or of a measurement


_LAYOUT = (
    Item(2, "basement_area_ratio", 2, scoring.basement_weight),
    Item(3, "plan_symmetry", 3, SYMMETRY),
    Item(4, "elevation_symmetry", 3, SYMMETRY),
)
RC = (
    Item(1, "bays", 5, scoring.bays_weight),
    *_LAYOUT,
    Item(5, "beam_span_depth", 3, scoring.beam_weight),
    Item(6, "column_height_depth", 3, scoring.column_weight),
    Item(7, "soft_storey", 3, SEVERITY),
    Item(8, "era", 5, HOOP_WEIGHT),
    Item(9, "short_column", 3, SEVERITY),
    Item(10, "short_beam", 3, SEVERITY),
    Item(11, "column_damage", 2, SEVERITY),
    Item(12, "wall_damage", 2, SEVERITY),
    Item(13, "cracks_corrosion", 3, SEVERITY),
)
CONFINED_BRICK = tuple(item for item in RC if item.number in (2, 3, 4, 7, 12, 13))
STEEL = (
    Item(1, "bays", 4, scoring.bays_weight),
    *_LAYOUT,
    Item(5, "bracing", 3, BRACING),
    Item(6, "beam_span_depth", 3, scoring.beam_weight),
    Item(7, "column_height_depth", 3, scoring.column_weight),
    Item(8, "hinge_detail", 4, HINGE_DETAIL),
    Item(9, "unbraced_length", 3, SEVERITY),
    Item(10, "compactness", 3, COMPACTNESS),
    Item(11, "column_damage", 2, SEVERITY),
    Item(12, "beam_damage", 2, SEVERITY),
    Item(13, "brace_damage", 2, SEVERITY),
    Item(14, "corrosion", 3, SEVERITY),
)
OF_STRUCTURE = {"rc": RC, "confined_brick": CONFINED_BRICK, "steel": STEEL, "light_steel": STEEL}


def capacity_numbers(structure: str) -> tuple[int, int]:
    """The numbers of the two capacity items, which follow the observed ones."""
    last = OF_STRUCTURE[structure][-1].number
    return last + 1, last + 2
