"""The part of the sheet that leads from weights and members to each direction's capacity."""

from seisgis.methods import concrete, steel
from seisgis.publish.form.members import member_tables
from seisgis.publish.form.sheet import BLANK, Section, Sheet, Table, number, numbers, pairs
from seisgis.schema.columns import AXES

_GROUPS = {
    "rc": ("column", "rc_wall", "brick_wall"),
    "confined_brick": ("column", "rc_wall", "brick_wall"),
    "steel": ("compression_brace", "rc_wall", "tension_brace", "column"),
    "light_steel": ("column", "compression_brace", "tension_brace", "siding"),
}
_MECHANISM = {
    "Vu\nkgf": ("Vu_kgf", 0),
    "Ay\ng": ("Ay_g", 4),
    "R0": ("R0", 3),
    "R*": ("R_star", 3),
    "Ra*": ("Ra_star", 3),
    "Fu(Ra*)": ("Fu_475", 3),
    "Fu(R*)": ("Fu_2500", 3),
    "Ay·Fu(Ra*)\ng": ("Ac1_g", 4),
    "Ay·Fu(R*)\ng": ("Ac2_g", 4),
}
_RESULTS = (
    ("Ac1 (g)", "{}.Ac1_g", 4),
    ("Ac1/(I·A475)", "{}.Ac1_ratio", 3),
    ("Ac2 (g)", "{}.Ac2_g", 4),
    ("Ac2/(I·A2500)", "{}.Ac2_ratio", 3),
)


def capacity(sheet: Sheet) -> Section:
    tables = _of_frames(sheet) if sheet.structure in _GROUPS else _of_bearing_walls(sheet)
    return Section(sheet.phrase("capacity"), tables)


def _of_frames(sheet: Sheet) -> list[Table]:
    return [
        _loads(sheet),
        _constants(sheet),
        *member_tables(sheet),
        _totals(sheet),
        _shares(sheet),
        _mechanisms(sheet),
        Table(
            sheet.phrase("capacities"),
            *sheet.by_direction(_RESULTS),
            sheet.working("best_mechanism"),
        ),
    ]


def _loads(sheet: Sheet) -> Table:
    units = {"dead_tf_m2": "tf/m²", "live_tf_m2": "tf/m²", "area_m2": "m²"}
    head = [sheet.field(key, unit) for key, unit in units.items()]
    rows = [numbers(load, units) for load in sheet.inputs["loads"]]
    working = [
        f"WD = 1000·Σ wD·A = {sheet.step('WD_kgf', 0)} kgf",
        f"W = 1000·Σ (wD + 0.5·wL)·A = {sheet.step('W_kgf', 0)} kgf",
    ]
    return Table(sheet.phrase("weight"), head, rows, working, text_columns=())


def _constants(sheet: Sheet) -> Table:
    materials = dict(sheet.inputs["materials_kgf_cm2"])
    cores, cover_cm = materials.pop("cores", ()), materials.pop("cover_cm", None)
    values = {
        sheet.field("materials_kgf_cm2_fy" if name == "fy" else name, "kgf/cm²"): number(value)
        for name, value in materials.items()
    }
    values[sheet.field("cover_cm") + " c (cm)"] = number(cover_cm)
    if cores:
        values[sheet.field("cores", "kgf/cm²")] = ", ".join(map(number, cores))
        values[sheet.phrase("fc_used")] = sheet.step("fc_kgf_cm2", 2)
    values |= {
        sheet.phrase(name): sheet.step(name, 3) for name in ("phi_plan", "phi_elevation", "Rcol")
    }
    is_concrete = "variant" in sheet.inputs
    working = sheet.working(
        "phi_concrete" if is_concrete else "phi_steel", *["cores"] * bool(cores)
    )
    return pairs(sheet.phrase("constants"), values, working)


def _totals(sheet: Sheet) -> Table:
    directions = sheet.inputs["directions"]
    rows = []
    for group in _GROUPS[sheet.structure]:
        key = f"{group}_total_kgf"
        marks = {axis: " ‡" * (directions[axis][key] >= 0) for axis in AXES}
        rows.append(
            [sheet.field(key, "kgf"), *(sheet.step(f"{a}.{key}", 0) + marks[a] for a in AXES)]
        )
    rows.append(["Ct", *(number(directions[axis]["period_coefficient"]) for axis in AXES)])
    steps = [("T = Ct·hn^0.75 (s)", "{}.T_s", 4), ("SaD (g)", "{}.SaD", 4), ("r", "{}.r", 3)]
    if sheet.inputs.get("variant") == "2017":
        rows.append([sheet.field("R"), *(number(directions[axis]["R"]) for axis in AXES)])
        steps += [("F = Fu(Ra(R))", "{}.Fu", 4), ("(SaD/F)m", "{}.demand", 4)]
        steps.append(("V100u = I·(SaD/F)m·WD (kgf)", "{}.V100u_kgf", 0))
    head, found = sheet.by_direction(steps)
    is_modified = any(f"{axis}.demand" in sheet.steps for axis in AXES)
    working = sheet.working("totals", "spectrum", *["modified"] * is_modified)
    return Table(sheet.phrase("strengths"), head, found and [*rows, *found], working)


def _shares(sheet: Sheet) -> Table:
    if sheet.structure == "light_steel" or not any(f"{axis}.T_s" in sheet.steps for axis in AXES):
        return Table("", (), [])
    strength: tuple[tuple[float, ...], ...] = steel.STRENGTH_SHARES
    ductility: tuple[tuple[float, ...], ...] = steel.DUCTILITY_SHARES
    full = [
        steel.COMPRESSION_BRACE_DUCTILITY,
        steel.RC_WALL_DUCTILITY,
        steel.TENSION_BRACE_DUCTILITY,
    ]
    full.append(sheet.steps["Rcol"])
    if sheet.structure != "steel":
        is_2017 = sheet.inputs["variant"] == "2017"
        strength = concrete.STRENGTH_SHARES
        ductility = concrete.DUCTILITY_SHARES_2017 if is_2017 else concrete.DUCTILITY_SHARES
        full = [sheet.steps["Rcol"], concrete.RC_WALL_DUCTILITY, concrete.BRICK_WALL_DUCTILITY]
    rows = [
        [sheet.phrase(f"groups.{group}"), f"{full[at]:g}"]
        + [f"{cv[at]:g} / {cr[at]:g}" for cv, cr in zip(strength, ductility, strict=True)]
        for at, group in enumerate(_GROUPS[sheet.structure])
    ]
    head = ["", "Rg", *(f"j = {j}: Cv / CR" for j in range(1, len(strength) + 1))]
    return Table(sheet.phrase("shares"), head, rows)


def _mechanisms(sheet: Sheet) -> Table:
    columns = {k: v for k, v in _MECHANISM.items() if k != "R0" or "variant" in sheet.inputs}
    rows = [
        [
            f"{axis.upper()}, j = {j}",
            *(sheet.step(f"{axis}.j{j}.{name}", n) for name, n in columns.values()),
        ]
        for axis in AXES
        for j in range(1, 5)
    ]
    variant = {"E1-5": "concrete", "2017": "concrete_2017"}.get(sheet.inputs.get("variant", ""))
    working = sheet.working(variant or sheet.structure, "allowable", "reduction")
    formed = [row for row in rows if row[1] != BLANK]
    return Table(sheet.phrase("mechanisms"), ["", *columns], formed, working)


def _of_bearing_walls(sheet: Sheet) -> list[Table]:
    floors = sheet.inputs["floors"]
    weight = {
        sheet.field(name, "m²"): number(floors[name])
        for name in floors
        if name.endswith("_m2") and "kgf" not in name
    }
    weight[sheet.phrase("roof_weight")] = number(
        sheet.steps.get("roof_kgf_m2", floors["roof_kgf_m2"])
    )
    weight["W (kgf)"] = sheet.step("W_kgf", 0)
    demand = {"T = 0.05·hn^0.75 (s)": "T_s", "SaD (g)": "SaD", "R": "ductility", "Ra": "Ra"}
    demand |= {"Fu(Ra)": "Fu", "(SaD/Fu)m": "demand"}
    rows = [
        ("τ (kgf/cm²)", "tau_kgf_cm2", 2),
        (sheet.phrase("pier_area"), "pier_area_cm2", 0),
        (sheet.phrase("wall_area"), "{}.wall_area_cm2", 0),
        ("V (kgf)", "{}.V_kgf", 0),
        ("E = 70·V/((SaD/Fu)m·I·W)", "{}.E", 2),
        ("E·Q", "{}.index", 2),
    ]
    strength = sheet.working(f"{sheet.structure}_strength")
    return [
        pairs(sheet.phrase("weight"), weight, sheet.working(f"{sheet.structure}_weight")),
        pairs(
            sheet.phrase("demand"),
            {label: sheet.step(name, 4) for label, name in demand.items()},
            sheet.working("spectrum", "allowable", "reduction", "modified"),
        ),
        *member_tables(sheet),
        Table(sheet.phrase("capacities"), *sheet.by_direction(rows), strength),
    ]
