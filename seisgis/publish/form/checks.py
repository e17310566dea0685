"""The tables of the checks from drawings and logs, and of the form's what-ifs."""

from seisgis.publish.form.sheet import BLANK, Sheet, Table, number, numbers
from seisgis.schema.columns import AXES


def checks(sheet: Sheet) -> list[Table]:
    if "plan" not in sheet.inputs:  # only concrete and steel have the others
        return [_overturning(sheet)]
    parts = (_joints, _floors, _offsets, _plan, _skewed, _redundancy, _overturning)
    return [part(sheet) for part in parts]


def _joints(sheet: Sheet) -> Table:
    moments = {"below": "Mnc↓", "above": "Mnc↑", "hogging": "Mn⁻", "sagging": "Mn⁺", "Mb": "Mb"}
    section = ("width_cm", "depth_cm", "top_steel_cm2", "bottom_steel_cm2")
    rows, remarks = [], []
    for axis, joint in sheet.members("joints"):
        prefix = f"{axis}.joint.{joint['name']}."
        sizes = [number(joint[f"beam_{key}"]) for key in section]
        rows.append(
            [
                f"{axis.upper()} {joint['name']}",
                number(joint["count"]),
                joint["column"] or BLANK,
                sheet.choice("", bool(joint["exterior"])),
                BLANK if set(sizes) == {BLANK} else "{}×{}, {}/{}".format(*sizes),
                *(sheet.step(f"{prefix}{name}_tf_m", 2) for name in moments),
                sheet.step(f"{prefix}ratio", 3),
                sheet.phrase("met" if sheet.steps[f"{prefix}passes"] else "not_met"),
            ]
        )
    for axis in dict(sheet.members("joints")):
        least, along = sheet.step(f"{axis}.joints.least_ratio", 3), sheet.along(axis)
        percent = number(100 * sheet.steps[f"{axis}.joints.failing_share"], 0)
        remarks.append(sheet.phrase("joints_failing", along=along, least=least, share=percent))
    head = [sheet.field("joints_name"), "n", sheet.phrase("groups.column"), sheet.field("exterior")]
    head += ["b×d, As⁻/As⁺\ncm, cm²", *(f"{each}\ntf·m" for each in moments.values())]
    return sheet.table("joints", [*head, sheet.phrase("ratio"), "≥ 1.2"], rows, *remarks)


def _floors(sheet: Sheet) -> Table:
    columns = {"Lx\nm": "width_x_m", "Lx : Lx↓": "setback_x", "Ly\nm": "width_y_m"}
    columns |= {"Ly : Ly↓": "setback_y", "A\nm²": "gross_area_m2", "Ao\nm²": "opening_area_m2"}
    columns |= {"Ao/A": "opening_share", "Kd": "diaphragm_stiffness", "Kd : Kd↓": "diaphragm_step"}
    rows = [
        [
            level["level"] + " †" * bool(level["penthouse"]),
            *(
                number(level[key]) if key in level else sheet.step(f"{key}.{level['level']}", 3)
                for key in columns.values()
            ),
        ]
        for level in sorted(sheet.inputs["storeys"], key=lambda level: -level["elevation_cm"])
    ]
    filled = [row for row in rows if set(row[1:]) != {BLANK}]
    found = sheet.found("setback", "diaphragm")
    return sheet.table("floors", [sheet.field("level"), *columns], filled, *found)


def _offsets(sheet: Sheet) -> Table:
    keys = ("length_m", "in_plane_offset_m", "out_of_plane_offset_m")
    rows = [
        [
            f"{each['level']} {each['name']}",
            *numbers(each, keys),
            sheet.choice("", each["stops"]),
            sheet.step(f"offset_ratio.{each['name']}", 3),
        ]
        for each in sheet.inputs["offsets"]
    ]
    head = [sheet.field("name"), *(sheet.field(key, "m") for key in keys), sheet.field("stops")]
    found = sheet.found("in_plane_offset", "out_of_plane_offset")
    return sheet.table("offsets", [*head, sheet.phrase("ratio")], rows, *found)


def _plan(sheet: Sheet) -> Table:
    plan = sheet.inputs["plan"]
    head, shares = sheet.by_direction([(sheet.phrase("ratio"), "projection_share.{}", 3)])
    rows = [
        [sheet.phrase(f"{key}_m"), *(number(plan[f"{key}_{axis}_m"]) for axis in AXES)]
        for key in ("plan", "projection")
    ]
    return sheet.table("plan", head, shares and [*rows, *shares], *sheet.found("reentrant_corner"))


def _what_if(sheet: Sheet, name: str) -> list[str]:
    """The capacities and the score, from the form's to those of a what-if."""
    if f"{name}.R" not in sheet.steps:
        return []

    def change(step: str, decimals: int) -> str:
        return f"{sheet.step(step, decimals)} → {sheet.step(f'{name}.{step}', decimals)}"

    lines = [
        f"{sheet.along(a)}  Ac1 {change(f'{a}.Ac1_g', 4)} g, Ac2 {change(f'{a}.Ac2_g', 4)} g"
        for a in AXES
    ]
    return [*lines, sheet.phrase("what_if", score=sheet.score(), other=sheet.step(f"{name}.R", 2))]


def _skewed(sheet: Sheet) -> Table:
    rows = []
    for axis, column in sheet.members("columns"):
        steps = [f"{axis}.column.{column['name']}.{v}_kgf" for v in ("V", "V2", "V_projected")]
        if steps[-1] in sheet.steps:
            stated = [f"{axis.upper()} {column['name']}", number(column["angle_deg"])]
            rows.append([*stated, *(sheet.step(step, 0) for step in steps)])
    head = [sheet.field("name"), "θ (°)", "V1 (kgf)", "V2 (kgf)", "V (kgf)"]
    return sheet.table("skew", head, rows, *_what_if(sheet, "skew"))


def _redundancy(sheet: Sheet) -> Table:
    rows = [(sheet.field("x_bays"), "{}.redundancy.bays", 1), ("ρ", "{}.redundancy.rho", 2)]
    rows.insert(1, (sheet.field("frames"), "{}.redundancy.frames", 0))
    return sheet.table("redundancy", *sheet.by_direction(rows), *_what_if(sheet, "redundancy"))


def _overturning(sheet: Sheet) -> Table:
    names = {"τ": ("tau", 2), "M0 (tf·m)": ("M0_tf_m", 0), "W (tf)": ("W_tf", 0)}
    names |= {"B (m)": ("B_m", 2), "(W·B/2)/M0": ("ratio", 3)}
    rows = [(label, f"{{}}.overturning.{name}", n) for label, (name, n) in names.items()]
    return sheet.table("overturning", *sheet.by_direction(rows), *sheet.found("overturning"))


def borehole(sheet: Sheet) -> list[object]:
    layers = sheet.inputs["site"]["layers"]
    if not layers:
        return []
    rows = [
        [str(at), sheet.choice("soil", layer["soil"]), sheet.step(f"borehole.{at}.counted_m", 2)]
        + [number(layer[key]) for key in ("spt_n", "su_kgf_cm2")]
        + [sheet.step(f"borehole.{at}.vs_m_s", 1) + " ‡" * (layer["vs_m_s"] > 0)]
        for at, layer in enumerate(layers, 1)
    ]
    head = ["", sheet.field("soil"), "d (m)", "N", "su (kgf/cm²)", "Vs (m/s)"]
    means = [
        [
            sheet.phrase(f"borehole_mean.{name}"),
            sheet.step(f"borehole.{name}", 2),
            sheet.step(f"borehole.{name}_class", 0),
        ]
        for name in ("Vs30", "N", "N_sand", "su_clay", "soft_clay")
        if f"borehole.{name}_class" in sheet.steps
    ]
    found = sheet.phrase("borehole_class", site_class=sheet.step("borehole.site_class", 0))
    return [
        Table(sheet.phrase("borehole"), head, rows),
        Table("", ["", "", sheet.field("site_class")], means, sheet.working("borehole")),
        found + sheet.phrase(f"borehole_use.{sheet.steps['borehole.use']}"),
    ]
