"""The appendix on other methods and screening indicators, none of which changes the score."""

from seisgis.methods import midrise
from seisgis.publish.form.checks import checks
from seisgis.publish.form.sheet import BLANK, Cells, Section, Sheet, Table, number, numbers
from seisgis.schema.columns import AXES


def screening(sheet: Sheet) -> Section:
    tables = [_street_house(sheet), _midrise(sheet), _failure_modes(sheet), _wall_areas(sheet)]
    tables += [_elements(sheet), *(_storeys(sheet, axis) for axis in AXES)]
    tables += [_stiffness_to_weight(sheet), _torsion(sheet), _eccentricity(sheet)]
    return Section(sheet.phrase("screening"), tables + checks(sheet))


def _verdict(sheet: Sheet, method: str, index: str) -> list[str]:
    if f"{method}.passes" not in sheet.steps:
        return []
    key = "index_passes" if sheet.steps[f"{method}.passes"] else "index_fails"
    doubts = [sheet.note(code) for code in sheet.result["notes"] if code.startswith(method)]
    return [sheet.phrase(key, name=index, value=sheet.step(f"{method}.{index}", 2)), *doubts]


def _street_house(sheet: Sheet) -> Table:
    areas = {"Ac": "columns", "Abw3": "brick_three_sides", "Abw4": "brick_four_sides"}
    areas |= {"Arc3": "rc_three_sides", "Arc4": "rc_four_sides"}
    rows = [
        (f"{symbol} (cm²)", f"street_house.{{}}.{name}_cm2", 0) for symbol, name in areas.items()
    ]
    rows += [("Af (m²)", "street_house.floor_area_m2", 1), ("CFR", "street_house.{}.CFR", 6)]
    rows.append(("Ap (g)", "street_house.{}.Ap_g", 4))
    decimals = {"E": 2, "q1": 2, "q2": 2, "q3": 2, "q4": 4, "Is": 2}
    rows += [(name, f"street_house.{{}}.{name}", n) for name, n in decimals.items()]
    verdict = _verdict(sheet, "street_house", "Is")
    return sheet.table("street_house", *sheet.by_direction(rows), *verdict)


def _midrise(sheet: Sheet) -> Table:
    areas = {"ACE": "exterior_columns", "ACI": "interior_columns"}
    areas |= {"ABW3": "brick_three_sides", "ABW4": "brick_four_sides"}
    rows = [
        ("τCE (tf/m²)", "midrise.tau_exterior_tf_m2", 2),
        ("τCI (tf/m²)", "midrise.tau_interior_tf_m2", 2),
    ]
    rows += [(f"{symbol} (m²)", f"midrise.{{}}.{name}_m2", 3) for symbol, name in areas.items()]
    rows += [("Vbs (tf)", "midrise.{}.Vbs_tf", 1), ("W (tf)", "midrise.W_tf", 1)]
    names = {
        "T (s)": "T_s",
        "SaD (g)": "SaD",
        "Fu": "Fu",
        "(SaD/Fu)m": "demand_475",
        "Rcd,475": "Rcd_475",
    }
    names |= {"SaM (g)": "SaM", "FuM": "FuM", "(SaM/FuM)m": "demand_2500", "Rcd,2500": "Rcd_2500"}
    rows += [(label, f"midrise.{{}}.{name}", 3) for label, name in names.items()]
    remarks = [_midrise_constants(sheet), *_verdict(sheet, "midrise", "E")]
    return sheet.table("midrise", *sheet.by_direction(rows), *remarks)


def _midrise_constants(sheet: Sheet) -> str:
    stated = sheet.inputs.get("midrise") or {}
    chosen = stated.get("constants", "text")
    columns = midrise.CONSTANTS[chosen]
    floors = midrise.CONSTANTS[stated.get("weight_constants") or chosen]
    return sheet.phrase(
        "working.midrise_constants",
        exterior=" − ".join(map(number, columns.exterior)),
        interior=" − ".join(map(number, columns.interior)),
        low=number(floors.low_floor_tf_m2),
        typical=number(floors.typical_floor_tf_m2),
        roof=number(floors.roof_tf_m2),
        ductility=number(stated.get("R", midrise.DUCTILITY)),
    )


def _failure_modes(sheet: Sheet) -> Table:
    rows = []
    for axis, column in sheet.members("columns"):
        prefix = f"{axis}.column.{column['name']}."
        if mode := sheet.steps.get(f"{prefix}failure_mode"):
            ratios = (sheet.step(prefix + name, 2) for name in ("axial_ratio", "Vp_over_V0"))
            rows.append([f"{axis.upper()} {column['name']}", *ratios, sheet.phrase(f"mode.{mode}")])
    head = [sheet.field("name"), "N/(f'c·Ag)", "Vp/V0", sheet.phrase("failure_modes")]
    return Table(sheet.phrase("failure_modes"), head, rows, sheet.working("failure_mode"))


def _wall_areas(sheet: Sheet) -> Table:
    rows = [
        (f"{sheet.choice('storey', each)} (cm²)", f"{{}}.{each}_area_cm2", 0)
        for each in ("ground", "typical")
    ]
    rows.append((sheet.phrase("ratio"), "{}.area_ratio", 2))
    return sheet.table("wall_areas", *sheet.by_direction(rows))


def _elements(sheet: Sheet) -> Table:
    sizes = {
        "E": "modulus_kgf_cm2",
        "ΣIc": "column_inertia_cm4",
        "Σ(Ib/l)": "beam_inertia_over_span_cm3",
    }
    sizes |= {"A": "area_cm2", "l": "bay_cm", "Ac": "column_area_cm2", "Ib": "beam_inertia_cm4"}
    sizes |= {"b": "clear_span_cm", "n": "count"}
    rows = [
        [f"{axis.upper()} {each['level']}", sheet.choice("element", each["element"])]
        + [number(each[key]) for key in sizes.values()]
        for axis, each in sheet.members("stiffness")
    ]
    head = [sheet.field("level"), sheet.field("element"), *sizes]
    return sheet.table("elements", head, rows)


def _storeys(sheet: Sheet, axis: str) -> Table:
    stated = {"z\ncm": "elevation_cm", "w\nkgf": "weight_kgf", "F\nkgf": f"force_{axis}_kgf"}
    stated |= {"V\nkgf": f"shear_{axis}_kgf", "δ\ncm": f"displacement_{axis}_cm"}
    stated |= {"Δ/h": f"drift_ratio_{axis}", "Vu\nkgf": f"strength_{axis}_kgf"}
    found = {
        "K\nkgf/cm": ("stiffness", 0),
        "K/K₁": ("stiffness_ratio", 2),
        "K/K₃": ("stiffness_ratio3", 2),
    }
    found |= {"ρ/ρ₁": ("strength_ratio", 2), "θ": ("theta_draft", 4), "θ·I/Cd": ("theta", 4)}
    levels = sorted(sheet.inputs.get("storeys", ()), key=lambda level: -level["elevation_cm"])
    rows = [
        [level["level"], *numbers(level, stated.values())]
        + [sheet.step(f"{name}_{axis}.{level['level']}", n) for name, n in found.values()]
        for level in levels
    ]
    has_findings = any(cell != BLANK for row in rows for cell in row[-len(found) :])
    title = f"{sheet.phrase('storeys')} ({sheet.along(axis)})"
    head = [sheet.field("level"), *stated, *found]
    head[-1] += f"\nCd = {number(sheet.inputs.get('Cd'))}"
    working = sheet.working("storey_shear", "soft_storey", "stability")
    return Table(title, head, rows if has_findings else [], working)


def _stiffness_to_weight(sheet: Sheet) -> Table:
    rows = [
        (sheet.phrase(name), f"stiffness_weight_{{}}.{name}", 2) for name in ("roof", "by_floor")
    ]
    return sheet.table("stiffness_weight", *sheet.by_direction(rows))


def _torsion(sheet: Sheet) -> Table:
    head = [sheet.field("label"), "δmax (cm)", "δavg (cm)", "Ax"]
    return sheet.table("torsion", head, _by_id(sheet, "torsion", ("d_max_cm", "d_avg_cm"), "Ax"))


def _eccentricity(sheet: Sheet) -> Table:
    keys = ("mass_centre_m", "rigidity_centre_m", "plan_length_m")
    head = [sheet.field("label"), *(sheet.field(key, "m") for key in keys), sheet.phrase("ratio")]
    return sheet.table("eccentricity", head, _by_id(sheet, "eccentricity", keys, "eccentricity"))


def _by_id(sheet: Sheet, name: str, keys: tuple[str, ...], step: str) -> Cells:
    return [
        [each["id"], *numbers(each, keys), sheet.step(f"{step}.{each['id']}", 3)]
        for each in sheet.inputs.get(name, ())
    ]
