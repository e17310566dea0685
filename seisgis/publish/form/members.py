"""The tables of ground-storey members: what was measured, and the strength that follows."""

from collections.abc import Mapping
from typing import NamedTuple

from seisgis.publish.form.sheet import BLANK, Sheet, Table, number
from seisgis.schema.surveys import Stated


class Listing(NamedTuple):
    key: str  # of the list in a survey
    step: str  # of its members in the steps
    columns: Mapping[str, str]  # heading: an input, or a step and its decimals as "name:2"
    working: tuple[str, ...] = ()


_WALL = {"t\ncm": "thickness_cm", "L\ncm": "length_cm"}
_WALL_STRENGTH = {"τ\nkgf/cm²": "unit_kgf_cm2:3", "V\nkgf": "V_kgf:0"}
_PLATES = {
    "shape": "shape",
    "B\ncm": "width_cm",
    "H\ncm": "depth_cm",
    "tb\ncm": "flange_cm",
    "th\ncm": "web_cm",
}
_SHEARS = {"Vm\nkgf": "Vm_kgf:0", "Vs\nkgf": "Vs_kgf:0", "V\nkgf": "V_kgf:0"}
_RC_WALLS = Listing(
    "rc_walls",
    "rc_wall",
    {"storey": "storey", **_WALL, "ρ": "steel_ratio", **_WALL_STRENGTH},
    ("rc_wall",),
)
_CONCRETE = (
    Listing(
        "columns",
        "column",
        {"shape": "shape", "B\ncm": "width_cm", "H\ncm": "depth_cm", "h1\ncm": "clear_height_cm"}
        | {
            "As\ncm²": "As_cm2:2",
            "ab\ncm²": "tie_bar_cm2",
            "nt": "tie_legs",
            "s\ncm": "tie_spacing_cm",
        }
        | {"e\ncm": "e_cm:2", "N\nkgf": "N_kgf:0", "x\ncm": "x_cm:2", **_SHEARS},
        ("column_shear", "circle_shear", "column_flexure", "column_strength"),
    ),
    _RC_WALLS,
    Listing(
        "brick_walls",
        "brick_wall",
        {"storey": "storey", "confinement": "confinement", **_WALL, **_WALL_STRENGTH},
        ("brick_wall",),
    ),
)
_STEEL = (
    Listing(
        "columns",
        "column",
        _PLATES
        | {
            "h\ncm": "clear_height_cm",
            "Fy": "fy",
            "A\ncm²": "A_cm2:1",
            "Z\ncm³": "Z_cm3:0",
            "r\ncm": "r_cm:2",
        }
        | {"Fcr": "Fcr_kgf_cm2:0", "N\nkgf": "N_kgf:0", "p": "p:3", "k": "k:3", **_SHEARS},
        ("steel_axial", "steel_buckling", "steel_column"),
    ),
    Listing(
        "braces",
        "brace",
        {
            "action": "action",
            "wb\ncm": "run_cm",
            "hb\ncm": "rise_cm",
            "Fy": "fy",
            **_PLATES,
            "A\ncm²": "A_cm2:2",
        }
        | {"r\ncm": "r_cm:2", "Fcr": "Fcr_kgf_cm2:0", "N\nkgf": "N_kgf:0", "V\nkgf": "V_kgf:0"},
        ("brace",),
    ),
    _RC_WALLS,
    Listing(
        "siding",
        "siding",
        {
            "t\ncm": "equivalent_thickness_cm",
            "L\ncm": "equivalent_length_cm",
            "Fy": "fy",
            "V\nkgf": "V_kgf:0",
        },
        ("siding",),
    ),
)
_WOOD_WALL = {"kind": "kind", "t\ncm": "thickness_cm", "L\nm": "length_m", "kgf/m": "unit_kgf_m:0"}
LISTINGS = {
    "rc": _CONCRETE,
    "confined_brick": _CONCRETE,
    "steel": _STEEL,
    "light_steel": _STEEL,
    "brick": (Listing("brick_walls", "brick_wall", _WALL | {"t·L·n\ncm²": "area_cm2:0"}),),
    "wood": (Listing("wood_walls", "wood_wall", _WOOD_WALL | {"V\nkgf": "V_kgf:0"}),),
}
PIERS = Listing(
    "piers", "pier", {"B\ncm": "width_cm", "H\ncm": "depth_cm", "B·H·n\ncm²": "area_cm2:0"}
)


def member_tables(sheet: Sheet) -> list[Table]:
    """A table for each kind of member, with both directions in it."""
    holders = {f"{axis}.": each for axis, each in sheet.inputs["directions"].items()}
    tables = [_table(sheet, listing, holders) for listing in LISTINGS[sheet.structure]]
    return [table for table in (_table(sheet, PIERS, {"": sheet.inputs}), *tables) if table.rows]


def _table(sheet: Sheet, listing: Listing, holders: Mapping[str, Stated]) -> Table:
    members = [
        (prefix, each) for prefix, holder in holders.items() for each in holder.get(listing.key, ())
    ]
    rows = []
    for prefix, member in members:
        steps = f"{prefix}{listing.step}.{member['name']}."
        marks = "†" * (f"{steps}is_short" in sheet.steps) + "‡" * (member.get("Vm_kgf", 0) > 0)
        cells = (_cell(sheet, member, steps, source) for source in listing.columns.values())
        rows.append(
            [f"{prefix[:1].upper()} {member['name']}{marks}", number(member["count"]), *cells]
        )
    head = [sheet.field("name"), "n"]
    head += [
        sheet.field(name) if name == source else name for name, source in listing.columns.items()
    ]
    filled = [at for at in range(len(head)) if any(row[at] != BLANK for row in rows)]
    head, *rows = ([row[at] for at in filled] for row in (head, *rows))
    has_circles = any(member.get("shape") == "circle" for _, member in members)
    working = [key for key in listing.working if has_circles or key != "circle_shear"]
    return Table(sheet.phrase(f"members.{listing.key}"), head, rows, sheet.working(*working))


def _cell(sheet: Sheet, member: Stated, steps: str, source: str) -> str:
    name, is_step, decimals = source.partition(":")
    if is_step:
        return sheet.step(steps + name, int(decimals))
    value = member.get(name)
    if value is None:
        return BLANK
    return sheet.choice(name, value) if isinstance(value, str) else number(value)
