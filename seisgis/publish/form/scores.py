"""The first parts of the sheet: basic data, site, the scored items, and the verdict."""

from collections.abc import Iterable, Mapping

from seisgis.methods import bearing_walls, concrete, items, scoring
from seisgis.publish.form.checks import borehole
from seisgis.publish.form.sheet import Section, Sheet, Table, number, pairs
from seisgis.schema.columns import GRADES

_CHOICES = {
    "plan_symmetry": "symmetry",
    "elevation_symmetry": "symmetry",
    **{key: key for key in ("era", "bracing", "hinge_detail", "compactness")},
}


def basic_data(sheet: Sheet) -> Section:
    building = sheet.inputs["building"]
    values = {
        sheet.field("id"): sheet.inputs["id"],
        sheet.field("building_name"): building["name"],
        sheet.field("address"): building["address"],
        sheet.field("structure"): sheet.term(f"method.{sheet.structure}"),
        sheet.field("storeys"): number(building["storeys"]),
        sheet.field("basements"): number(building["basements"]),
        sheet.field("height_m", "m"): number(building["height_m"]),
        sheet.field("era"): sheet.choice("era", building["era"]),
        sheet.field("importance"): number(building["importance"]),
        sheet.field("evaluated_on"): sheet.inputs["evaluated_on"],
        sheet.field("variant"): sheet.choice("variant", sheet.inputs.get("variant")),
    }
    return Section(sheet.phrase("basic_data"), [pairs("", values)])


def site(sheet: Sheet) -> Section:
    stated = sheet.inputs["site"]
    values = {f"{name} (g)": sheet.step(f"site.{name}", 4) for name in ("SDS", "SD1", "SMS", "SM1")}
    values |= {
        "T0D = SD1/SDS (s)": sheet.step("site.T0D", 4),
        sheet.field("taipei_basin"): sheet.choice("", sheet.steps["site.taipei_basin"]),
        "A475 = 0.4·SDS (g)": sheet.step("site.A475", 4),
        "A2500 = 0.4·SMS (g)": sheet.step("site.A2500", 4),
        **{sheet.field(name): number(stated[name]) for name in ("lon", "lat", "site_class")},
    }
    source = sheet.phrase(f"site_source.{sheet.steps['site.source']}")
    return Section(sheet.phrase("site"), [pairs("", values, [source]), *borehole(sheet)])


def scored_items(sheet: Sheet) -> Section:
    if sheet.structure in items.OF_STRUCTURE:
        return Section(sheet.phrase("items"), [_items(sheet), _extra_points(sheet)])
    return Section(sheet.phrase("items"), [_factors(sheet)])


def _items(sheet: Sheet) -> Table:
    def row(at: int, name: str, full: int, answer: str, rule: str) -> list[str]:
        weight = sheet.step(f"weight.{at}", 2 if "variant" in sheet.inputs else 4)
        return [str(at), name, answer, rule, str(full), weight, sheet.step(f"item.{at}", 2)]

    rows = []
    for item in items.OF_STRUCTURE[sheet.structure]:
        answer = sheet.inputs["building" if item.key == "era" else "qualitative"][item.key]
        name = sheet.phrase("hoops") if item.key == "era" else sheet.field(item.key)
        if isinstance(item.weight, Mapping):
            group = _CHOICES.get(item.key, "severity")
            weights = reversed(list(item.weight.items()))
            shown, rule = sheet.choice(group, answer), _choices(sheet, group, weights)
        else:
            shown, rule = number(answer), sheet.phrase(f"rule.{item.key}")
        rows.append(row(item.number, name, item.points, shown, rule))
    numbers = items.capacity_numbers(sheet.structure)
    for at, name, period in zip(numbers, ("Ac1", "Ac2"), ("475", "2500"), strict=True):
        capacity = sheet.step(f"{name}_scored_g", 2 if "variant" in sheet.inputs else 4)
        rule = f"(4/3)·(1 − {name}/(I·A{period}))"
        label = sheet.field(f"capacity_{period}_g")
        rows.append(row(at, label, scoring.CAPACITY_POINTS, f"{name} = {capacity} g", rule))

    total = sheet.phrase("total_p")
    if sheet.structure == "confined_brick":
        observed = sheet.step("observed_points", 2)
        total += f" = {concrete.CONFINED_BRICK_SCALE} × {observed} + "
        total += " + ".join(sheet.step(f"item.{at}", 2) for at in numbers)
    rows.append([total, "", "", "", "100", "", sheet.step("P", 2)])
    head = [
        sheet.phrase(f"head.{key}")
        for key in ("number", "item", "answer", "rule", "points", "weight", "score")
    ]
    working = sheet.working("weights", "rounded" if "variant" in sheet.inputs else "unrounded")
    return Table("", head, rows, working, text_columns=(0, 1, 2, 3), total_rows=1)


def _choices(sheet: Sheet, group: str, weights: Iterable[tuple[str | bool, float]]) -> str:
    return sheet.phrase("separator").join(f"{sheet.choice(group, k)} {w:g}" for k, w in weights)


def _extra_points(sheet: Sheet) -> Table:
    values = {
        sheet.field(name): number(each) if each >= 0 else sheet.phrase("left_blank")
        for name, each in sheet.inputs["extra_points"].items()
    }
    return pairs(sheet.phrase("extra_points"), values | {sheet.phrase("total_s"): sheet.step("S")})


def _factors(sheet: Sheet) -> Table:
    is_brick = sheet.structure == "brick"
    factors = bearing_walls.BRICK_FACTORS if is_brick else bearing_walls.WOOD_FACTORS
    rows = []
    for at, (key, table) in enumerate(factors.items(), 1):
        rule = _choices(sheet, key, table.items())
        answer = sheet.choice(key, sheet.inputs["qualitative"][key])
        rows.append([sheet.field(key), answer, rule, sheet.step(f"q.{at}", 2)])
    product = "·".join(f"q{at}" for at in range(1, len(rows) + 1))
    rows.append([f"Q = {product}", "", "", sheet.step("Q", 4)])
    head = [*(sheet.phrase(f"head.{key}") for key in ("item", "answer", "factors")), "q"]
    return Table("", head, rows, text_columns=(0, 1, 2), total_rows=1)


def verdict(sheet: Sheet) -> Section:
    score, grade = sheet.score(), sheet.result["grade"]
    if "index" in sheet.steps:
        line = sheet.phrase("score_of_index", index=sheet.score("index"), score=score)
    else:
        line = sheet.phrase("score_of_points", p=sheet.score("P"), s=sheet.step("S"), score=score)
    low, high = scoring.GRADE_LIMITS
    ranges = dict(zip(GRADES, (f"R ≤ {low}", f"{low} < R ≤ {high}", f"R > {high}"), strict=True))
    head = [f"{sheet.term(f'grade.{name}')} ({limits})" for name, limits in ranges.items()]
    ticks = ["■" if name == grade else "□" for name in ranges]
    blocks: list[object] = [line, Table("", head, [ticks], text_columns=())]
    if band := sheet.steps.get("band_2017"):
        blocks.append(sheet.phrase(f"band_2017.{band}"))
    if findings := sheet.result["findings"]:
        blocks += [sheet.phrase("findings"), [sheet.note(code) for code in findings]]
    return Section(sheet.phrase("verdict"), blocks)
