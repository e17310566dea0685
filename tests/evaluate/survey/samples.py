"""Surveys for the tests: the template's examples, and the worked cases in the product's shape."""

import json

from seisgis.evaluate.survey.single import evaluate_survey
from seisgis.evaluate.survey.workbook.writer import EXAMPLES
from tests import cases

KINDS = ("rc", "confined_brick", "steel", "light_steel", "brick", "wood", "detailed")
GRADES = {"no_concern": "A", "concern": "B", "definite_concern": "C"}


def examples():
    return json.loads(EXAMPLES.read_text(encoding="utf-8"))


def example(kind, **changes):
    return changed(examples()[KINDS.index(kind)], changes)


def changed(survey, changes):
    """Set values by dotted path, such as ``directions.x.columns.0.count``. None removes one."""
    for path, value in changes.items():
        *blocks, name = (int(step) if step.isdigit() else step for step in path.split("."))
        block = survey
        for step in blocks:
            block = block[step] if isinstance(step, int) else block.setdefault(step, {})
        if value is None:
            del block[name]
        else:
            block[name] = value
    return survey


def evaluate(survey):
    def no_look_up(*_, **__):
        raise AssertionError("this survey states its site")

    return evaluate_survey(survey, site_at=no_look_up)


def steps(survey):
    return evaluate(survey)["steps"]


def notes(survey):
    return {note["code"]: note["text"] for note in evaluate(survey)["notes"]}


def concrete_case(name):
    return cases.load(name)["inputs"] | {"id": name, "variant": "2017"}


def building(inputs, structure):
    sizes = {key: inputs[key] for key in ("storeys", "height_m")}
    return sizes | {"structure": structure, "importance": inputs["I"]}


def steel_loads(inputs):
    return [
        {key: floor[key] for key in ("dead_tf_m2", "live_tf_m2")}
        | {"area_m2": floor["n"] * floor["area_m2"]}
        for floor in inputs["floors"]
    ]


def pushover_case(name):
    """The case's one curve, in both directions."""
    inputs = cases.load(name)["inputs"]
    keys = {"roof_m": "roof_m", "shear_tf": "shear_tf", "max_drift": "drift_ratio"}
    columns = {keys[key]: values for key, values in inputs["curve"].items()}
    points = list(zip(*columns.values(), strict=True))
    floors = zip(
        inputs["floor_heights_m"], inputs["floor_weights_tf"], inputs["shape"], strict=True
    )
    return {
        "building": {
            "structure": "confined_brick" if inputs["confined_brick"] else "rc",
            "storeys": len(inputs["shape"]),
            "height_m": inputs["floor_heights_m"][-1],
            "importance": {"I": 1, "II": 1.25, "III": 1.5}[inputs["use_group"]],
        },
        "site": inputs["site"],
        "detailed": {
            "floors": [
                {"height_m": h, "weight_tf": w, "shape_x": s, "shape_y": s} for h, w, s in floors
            ],
            "directions": {
                axis: {"curve": [dict(zip(columns, point, strict=True)) for point in points]}
                for axis in "xy"
            },
        },
    }


LOG = [
    {"thickness_m": 6, "soil": "clay", "spt_n": 4, "su_kgf_cm2": 0.4},
    {"thickness_m": 10, "soil": "sand", "spt_n": 12},
    {"thickness_m": 14, "soil": "sand", "spt_n": 30},
]
BEAM = {"beam_width_cm": 40, "beam_depth_cm": 64}
BEAM |= {"beam_top_steel_cm2": 30.4, "beam_bottom_steel_cm2": 20.3}


def with_every_check():
    """The RC example, with inputs that fail each check."""
    storeys = [
        {"level": f"{n + 1}F", "elevation_cm": 320 * n, "weight_kgf": 240_000}
        | {"force_x_kgf": 20_000 * n, "strength_x_kgf": 500_000 if n > 1 else 250_000}
        | {"width_x_m": 30 if n < 3 else 22, "gross_area_m2": 600, "opening_area_m2": 40}
        for n in range(1, 6)
    ]
    storeys[0]["opening_area_m2"] = 330
    moments = {"column_below_tf_m": 85, "beam_hogging_tf_m": 79, "beam_sagging_tf_m": 72}
    changes = {
        "directions.x.joints": [
            {"name": "J1", "column": "C1", "count": 6, **BEAM},
            {"name": "J2", "exterior": True, "count": 2, **moments},
        ],
        "directions.x.columns.1.angle_deg": 30,
        "directions.x.bays": 1,
        "directions.x.frames": 4,
        "directions.y.bays": 3,
        "directions.y.frames": 2,
        "directions.x.base_width_m": 7,
        "site.layers": [dict(layer) for layer in LOG],
    }
    offsets = [
        {"name": "W1", "level": "2F", "length_m": 4, "in_plane_offset_m": 4.5},
        {"name": "W2", "level": "2F", "stops": True},
    ]
    plan = {"plan_x_m": 40, "plan_y_m": 30, "projection_x_m": 12, "projection_y_m": 9}
    added = {"storeys": storeys, "offsets": offsets, "plan": plan, "evaluated_on": "113/4/5"}
    return example("rc", id="checked", **added, **changes)
