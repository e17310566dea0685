"""The appendices on the detailed evaluation, performance levels and the size of a retrofit."""

from seisgis.methods import performance, pushover
from seisgis.methods.performance import EARTHQUAKES, OBJECTIVES
from seisgis.publish.form.plot import METHODS, plot
from seisgis.publish.form.sheet import BLANK, Section, Sheet, Table, number, pairs
from seisgis.schema.columns import AXES
from seisgis.wording import say

_LEVELS = performance.LEVELS[: performance.BEYOND_CP]
_SYSTEM = {
    "Vmax (tf)": ("Vmax_tf", 1),
    "Vy (tf)": ("Vy_tf", 1),
    "dy (m)": ("dy_m", 4),
    "du (m)": ("du_m", 4),
}
_SYSTEM |= {"μu = du/dy": ("mu_u", 2), "PF": ("PF", 3), "We (tf)": ("We_tf", 1), "α": ("alpha", 4)}
_SYSTEM |= {"Say = Vy/We (g)": ("Say", 4), "Te (s)": ("Te", 3)}
_SYSTEM |= {f"d,{level} (m)": (f"d_{level}_m", 4) for level in _LEVELS}


def detailed(sheet: Sheet) -> Section:
    stated = sheet.inputs["detailed"]
    if not stated:
        return Section("", [])
    blocks: list[object] = [_stated_capacities(sheet), _floors(sheet)]
    for axis in AXES:
        curves: dict[str, list[dict[str, float]]] = {}
        for point in stated["directions"][axis]["curve"]:
            curves.setdefault(point["case"] or "1", []).append(point)
        for case, points in curves.items():
            prefix = f"{axis}.curve.{case}."
            title = f"{sheet.phrase('curve')}: {sheet.along(axis)} {case}"
            blocks.append(plot(sheet, title, prefix, points))
            blocks += [_system(sheet, prefix), _points(sheet, prefix)]
    names = ("members_within_level", "no_storey_mechanism", "no_extreme_irregularity")
    values = {sheet.field(name): sheet.choice("", stated[name]) for name in names}
    if "detailed.A_collapse_g" in sheet.steps:
        working = ("equivalent", "limits", "points", "coefficient", "damped", "margin")
        blocks.append(Table("", (), [], sheet.working(*working)))
        values["C2"] = number(stated["C2"])
        limits = pushover.drift_limits(sheet.structure)
        values[sheet.phrase("drift_limits")] = ", ".join(number(100 * each) for each in limits)
    values[sheet.phrase("margin.existing")] = sheet.step("detailed.margin", 3)
    values[sheet.phrase("collapse")] = sheet.step("detailed.A_collapse_g", 3)
    values[sheet.phrase("detailed")] = sheet.phrase(
        f"detailed_verdict.{sheet.steps['detailed.verdict']}"
    )
    blocks += [pairs(sheet.phrase("verdict"), values), _design_force(sheet)]
    return Section(sheet.phrase("detailed"), blocks)


def _stated_capacities(sheet: Sheet) -> Table:
    directions, rows = sheet.inputs["detailed"]["directions"], []
    for axis in AXES:
        for period in ("475", "2500"):
            if f"{axis}.detailed_ratio_{period}" in sheet.steps:
                capacity = number(directions[axis][f"capacity_{period}_g"])
                target = sheet.step(f"detailed.target_{period}_g", 4)
                label = f"{sheet.along(axis)} {sheet.field(f'capacity_{period}_g')}"
                rows.append(
                    [label, capacity, target, sheet.step(f"{axis}.detailed_ratio_{period}", 3)]
                )
    return Table(
        "", ["", sheet.phrase("capacity_g"), sheet.phrase("target_g"), sheet.phrase("ratio")], rows
    )


def _floors(sheet: Sheet) -> Table:
    floors = sorted(sheet.inputs["detailed"]["floors"], key=lambda floor: floor["height_m"])
    head = [sheet.field("detailed_floors_height_m", "m"), sheet.field("weight_tf", "tf")]
    head += [sheet.field(f"shape_{axis}") + " φ" for axis in AXES]
    rows = [[number(value) for value in floor.values()] for floor in floors]
    if sheet.inputs["detailed"]["design"]:
        head += [f"{sheet.phrase('design_force')} F{axis} (tf)" for axis in AXES]
        for at, row in enumerate(rows, 1):
            row += [sheet.step(f"{axis}.design.F{at}_tf", 1) for axis in AXES]
    return Table("", head, rows[::-1], text_columns=())


def _system(sheet: Sheet, prefix: str) -> Table:
    values = {label: sheet.step(prefix + name, n) for label, (name, n) in _SYSTEM.items()}
    values[sheet.phrase("collapse")] = sheet.step(f"{prefix}A_collapse_g", 3)
    values |= {
        sheet.phrase(f"margin.{each}"): sheet.step(f"{prefix}margin_{each}", 3)
        for each in OBJECTIVES
    }
    return pairs("", values)


def _level(sheet: Sheet, name: str) -> str:
    level = sheet.steps.get(name)
    if level is None:
        return BLANK
    return sheet.term(f"level.{level}") + (f" ({level})" if level in _LEVELS else "")


def _earthquakes(sheet: Sheet) -> list[str]:
    return [sheet.phrase(f"earthquake.{each}") for each in EARTHQUAKES]


def _points(sheet: Sheet, prefix: str) -> Table:
    def point(method: str, earthquake: str) -> str:
        roof = sheet.step(f"{prefix}roof_{method}{earthquake}_m", 4)
        level = _level(sheet, f"{prefix}level_{method}{earthquake}")
        return level if roof == BLANK else f"{roof} m\n{level}"

    rows = [
        [sheet.phrase(f"method.{name}"), *(point(method, each) for each in EARTHQUAKES)]
        for name, method in METHODS.items()
    ]
    return Table("", ["", *_earthquakes(sheet)], rows)


def _design_force(sheet: Sheet) -> Table:
    rows = [
        ("T (s)", "{}.design.T", 4),
        (f"V/W, {sheet.phrase('earthquake.frequent')}", "{}.design.C_frequent", 4),
    ]
    for period in ("475", "2500"):
        names = {"Sa (g)": "Sa", "Fu": "Fu", "(Sa/Fu)m": "reduced", "V/W": "C"}
        earthquake = sheet.phrase(f"earthquake.{period}")
        rows += [
            (f"{label}, {earthquake}", f"{{}}.design.{name}_{period}", 4)
            for label, name in names.items()
        ]
    rows += [("V (tf)", "{}.design.V_tf", 1), ("Ft (tf)", "{}.design.Ft_tf", 1)]
    return sheet.table("design_force", *sheet.by_direction(rows))


def levels(sheet: Sheet) -> Section:
    group = sheet.steps["performance.use_group"]
    ladder = [
        [sheet.along(axis), *(sheet.step(f"{axis}.A_{level}_g", 3) for level in _LEVELS)]
        for axis in AXES
        if f"{axis}.A_OP_g" in sheet.steps
    ]
    demands = ("site.A_frequent", "site.A475", "site.A2500")
    reached = (_level(sheet, f"performance.level_{each}") for each in EARTHQUAKES)
    rows = [
        [sheet.phrase("demand_g"), *(sheet.step(name, 3) for name in demands), ""],
        [sheet.phrase("level"), *reached, ""],
    ]
    for name, objectives in OBJECTIVES.items():
        wanted = (performance.LEVELS[at] for at in objectives[performance.USE_GROUPS.index(group)])
        margin = sheet.step(f"performance.margin_{name}", 2)
        met = sheet.phrase("met" if sheet.steps[f"performance.meets_{name}"] else "not_met")
        rows.append([sheet.phrase(f"objective.{name}"), *wanted, f"{margin} {met}"])
    head = [sheet.term(f"use_group.{group}"), *_earthquakes(sheet)]
    rungs = [f"{sheet.term(f'level.{level}')}\n{level} (g)" for level in _LEVELS]
    blocks = [
        sheet.phrase("indication"),
        Table("", ["", *rungs], ladder, sheet.working("ladder")),
        Table("", [*head, sheet.phrase("margin.name")], rows),
    ]
    return Section(sheet.phrase("performance"), blocks)


def retrofit(sheet: Sheet) -> Section:
    measures = [say(f"measures.{code}", sheet.lang) for code in sheet.result["measures"]]
    if not measures and not any(sheet.steps.get(f"{axis}.retrofit.falls_short") for axis in AXES):
        return Section("", [])
    decimals = {"present_tf": 1, "margin": 3, "by_margin_tf": 1, "ductility": 3, "by_force_tf": 1}
    decimals |= {
        "by_displacement_tf": 1,
        "longest_period_s": 2,
        "added_tf": 1,
        "added_unrepaired_tf": 1,
    }
    rows = [
        (sheet.phrase(f"retrofit_row.{name}"), f"{{}}.retrofit.{name}", n)
        for name, n in decimals.items()
    ]
    working = ["retrofit_of_index" if "index" in sheet.steps else "retrofit"]
    if any(f"{axis}.retrofit.by_displacement_tf" in sheet.steps for axis in AXES):
        working.append("routes")
    if any(f"{axis}.retrofit.displacement_applies" in sheet.steps for axis in AXES):
        working.append("irregular")
    table = Table("", *sheet.by_direction(rows), sheet.working(*working))
    return Section(sheet.phrase("retrofit"), [table, measures])
