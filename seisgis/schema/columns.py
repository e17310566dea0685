"""The columns of the results, where the stages meet. The reference in the docs is made from this.

Between stages a label column may be dictionary-encoded, and a column that nothing has filled
may be absent; `seisgis.engine.arrays` reads all of these alike. Unknown is always null.
"""

from dataclasses import dataclass

import pyarrow as pa

from seisgis.methods.eras import LAST_YEARS
from seisgis.methods.performance import LEVELS, USE_GROUPS
from seisgis.methods.scoring import SCORE_LIMITS
from seisgis.schema.cases import STEPS

TEXT, FLOAT, WHOLE, YES_NO = pa.string(), pa.float64(), pa.int32(), pa.bool_()

STRUCTURES = (
    "rc",
    "src",
    "confined_brick",
    "brick",
    "earth",
    "wood",
    "light_steel",
    "steel",
    "other",
)
# Those that have priors. The order decides which plausible building a draw picks.
MODELLED = tuple(name for name in STRUCTURES if name not in ("src", "other"))
MOST_STOREYS = 120  # that are believed, and so that the priors cover
USES = (
    "residential",
    "mixed",
    "commercial",
    "industrial",
    "agricultural",
    "public",
    "school",
    "essential",
    "hazardous",
    "ancillary",
)
FORMS = ("透天厝", "公寓", "華廈", "住宅大樓")
HAZARD_TAGS = ("紅單", "黃單", "海砂屋")
STATUSES = ("standing", "staged_retrofit", "retrofitted", "demolished")
LOCATED_BY = ("geometry", "address", "village", "township")
BASES = ("estimate", "survey", "official", "detailed")
METHODS = ("rc", "confined_brick", "steel", "light_steel", "brick", "wood")
GRADES = ("no_concern", "concern", "definite_concern")
NEXT_FACTS = (
    "year",
    "storeys",
    "structure",
    "soft_storey",
    "rooftop",
    "permit_year",
    "survey",
    "none",
)
DETAILED_RESULTS = ("pass", "fail")
PROGRAMMES = ("quick_screening", "mandatory_report", "rebuilding", "weak_storey", "public_building")
RISK_CLASSES = ("very_high", "high", "moderate", "low", "too_little_known")
ACTIONS = ("retrofit", "detailed_evaluation", "preliminary_evaluation", "complete_record", "none")
PAID_ACTIONS = ACTIONS[:3]  # the steps that cost money
AXES = ("x", "y")
TOP_PERCENTS = (1, 5, 20, 100)
INTENSITIES = ("0", "1", "2", "3", "4", "5弱", "5強", "6弱", "6強", "7")
# The first and last era of each run, such as "to-1982", "1975-1997" and "2000-on".
_FROM, _TO = ("to", *(year + 1 for year in LAST_YEARS)), (*LAST_YEARS, "on")
ERA_SPANS = {
    f"{_FROM[first]}-{_TO[last]}": (first, last)
    for first in range(len(_FROM))
    for last in range(first, min(first + 3, len(_TO)))  # three eras always hold more than half
}

# Columns that belong together.
LEVEL_COLUMNS = ("level_frequent", "level_475", "level_2500")
# What an estimate most needs to know, and the columns of which any one will do for it.
KEY_FACTS = {
    "year": ("year_built", "permit_year"),
    "structure": ("structure",),
    "storeys": ("storeys", "height_m"),
}
DAMAGE_STATES = ("p_none", "p_slight", "p_moderate", "p_extensive", "p_complete")


@dataclass(frozen=True)
class Column:
    name: str
    type: pa.DataType
    meaning: str
    unit: str = ""
    labels: tuple[str, ...] = ()
    decimals: int | None = None  # in lists; Parquet keeps every digit


def _label(name: str, meaning: str, labels: tuple[str, ...]) -> Column:
    return Column(name, TEXT, meaning, labels=labels)


def _number(name: str, meaning: str, unit: str = "", *, decimals: int) -> Column:
    return Column(name, FLOAT, meaning, unit, decimals=decimals)


IDENTITY = (
    Column("id", TEXT, "Unique, and stable between runs"),
    Column("source_rows", TEXT, "The input rows, as `file:row` joined by `;`"),
    Column("name", TEXT, "The building's name"),
    Column("address", TEXT, "The address, without floor and flat"),
    Column("geometry", pa.binary(), "The repaired footprint or the point; null if placed by area"),
)
PLACE = (
    _number("lon", "Longitude, WGS84", "°", decimals=6),
    _number("lat", "Latitude, WGS84", "°", decimals=6),
    _label("located_by", "The finest place that could be established", LOCATED_BY),
    Column("county", TEXT, "County or city"),
    Column("town", TEXT, "Township or district"),
    Column("village", TEXT, "Village"),
    Column("towncode", TEXT, "Official township code, 8 characters"),
    Column("villcode", TEXT, "Official village code, 11 characters"),
)
SITE = (
    Column("basin_zone", WHOLE, "Taipei basin microzone; null outside the basin"),
    Column(
        "site_class", WHOLE, "1 firm, 2 ordinary, 3 soft; null in the basin, where none applies"
    ),
    _number("vs30_m_s", "Shear-wave speed of the top 30 m", "m/s", decimals=0),
    Column("fault_group", TEXT, "The governing fault group among those listed for the township"),
    _number("fault_km", "Distance to that group", "km", decimals=2),
    Column("near_fault", YES_NO, "Whether a fault raises the demand above the township's"),
    _number("SDS", "Short-period demand, 475 years", "g", decimals=3),
    _number("SD1", "One-second demand, 475 years", "g", decimals=3),
    _number("SMS", "Short-period demand, 2,500 years", "g", decimals=3),
    _number("SM1", "One-second demand, 2,500 years", "g", decimals=3),
)
# What a city can state about a building. What it did not state stays null.
GIVEN = (
    _label("structure", "The first material named", STRUCTURES),
    Column("storeys", WHOLE, "Storeys above ground"),
    _number("height_m", "Height", "m", decimals=1),
    Column("year_built", WHOLE, "Year of completion, Gregorian"),
    Column("permit_year", WHOLE, "Year of the construction permit, Gregorian"),
    _label("use", "Class of use", USES),
    _label("form", "Building form", FORMS),
    _number("floor_area_m2", "Total floor area", "m²", decimals=0),
    _number("occupants", "People in the building", decimals=0),
    _number("importance", "Importance factor I: 1, 1.25 or 1.5", decimals=2),
    Column("soft_storey", YES_NO, "Whether a soft storey is recorded"),
    Column("arcade", YES_NO, "Whether there is an arcade (騎樓)"),
    Column("rooftop_addition", YES_NO, "Whether a storey was added on the roof (頂樓加蓋)"),
    _label("ownership", "Who owns it", ("public", "private")),
    _label("hazard_tag", "An official hazard tag", HAZARD_TAGS),
    _number("official_score", "An engineer's danger score R", decimals=2),
    _label("detailed_result", "Outcome of a detailed evaluation", DETAILED_RESULTS),
    Column("evaluated_on", TEXT, "Date of that evaluation, ISO 8601, as far as it is known"),
    Column("stage", TEXT, "The city's own stage of casework"),
    Column("note", TEXT, "The city's own note"),
    _label("status", "Whether it stands as built", STATUSES),
)
STAND_INS = (
    _number("footprint_m2", "Area of the footprint", "m²", decimals=0),
    Column(
        "design_year",
        WHOLE,
        "The permit year, else the likeliest: completion less two years, or three from six storeys",
    ),
    _number("p_before_2000", "Chance that it was designed before 2000", decimals=2),
    _number("floor_area_used_m2", "Floor area given, measured or assumed", "m²", decimals=0),
    _number("people", "Occupants given, or estimated from floor area and use", decimals=1),
)
EVALUATION = (
    _label("basis", "What the result rests on", BASES),
    _label("method", "The part of form E1-5 that was run; null when several were", METHODS),
    _number("score", "Danger score R, higher is worse; of an estimate, the median", decimals=2),
    _number("score_low", "10th percentile of an estimate; else the score", decimals=2),
    _number("score_high", "90th percentile of an estimate; else the score", decimals=2),
    _label("grade", "The form's verdict; null for an estimate", GRADES),
    *(
        _number(f"over_{limit}", f"Share of plausible buildings with R over {limit}", decimals=2)
        for limit in SCORE_LIMITS
    ),
    _number("capacity_ratio", "Capacity over the 475-year demand, Ac1/(I·A475)", decimals=2),
    _label("next_fact", "What to find out first", NEXT_FACTS),
)
PERFORMANCE = (
    _label("use_group", "Use group, which sets the performance objectives", USE_GROUPS),
    _label("level_frequent", "Performance level in the frequent earthquake", LEVELS),
    _label("level_475", "Performance level in the 475-year earthquake", LEVELS),
    _label("level_2500", "Performance level in the 2,500-year earthquake", LEVELS),
    Column("meets_new", YES_NO, "Whether it meets the objectives for a new building"),
    Column("meets_existing", YES_NO, "Whether it meets the objectives for an existing building"),
)
PRIORITY = (
    _number("risk", "Risk to each occupant; 1 is concrete that just meets the code", decimals=2),
    _label("risk_class", "Class of risk", RISK_CLASSES),
    _label(
        "provisional_class", "The class it would have, when too little is known", RISK_CLASSES[:4]
    ),
    _number("priority", "The risk that a retrofit to code would remove", decimals=2),
    _number("benefit", "Priority for each NT$ million of retrofit cost", decimals=2),
    Column("rank", WHOLE, "1 comes first; no ties; null when demolished"),
    Column("top_percent", WHOLE, "1, 5, 20 or 100: the least such share of the rank that holds it"),
    _label("action", "The next step", ACTIONS),
    Column("programmes", TEXT, "Government programmes that it is a candidate for, joined by `;`"),
    _number("cost_ntd", "Assumed cost of the next step", "NT$", decimals=0),
    Column("flags", TEXT, "What was assumed or noticed, joined by `;`"),
)
CASE = (
    _label("case_step", "Where its case stands in the register; null if it has none", STEPS),
    Column("case_due", TEXT, "The deadline that is running, ISO 8601"),
)
BUDGET = (
    Column("funded", YES_NO, "Whether the budget pays for the next step"),
    _number("city_cost_ntd", "The city's share of `cost_ntd`, with `--subsidy`", "NT$", decimals=0),
)
RETROFIT_SIZE = (
    _number("add_strength_x_tf", "Strength that a retrofit must add along x", "tf", decimals=0),
    _number("add_strength_y_tf", "Strength that a retrofit must add along y", "tf", decimals=0),
    Column("measures", TEXT, "Measures that suit the survey's findings, joined by `;`"),
)
NEIGHBOURS = (
    _label(
        "nearby_era",
        "Of an undated building: when most like it nearby were designed",
        (*ERA_SPANS,),
    ),
    _label("nearby_structure", "Where the structure is unknown: the commonest nearby", MODELLED),
    Column("era_weights", TEXT, "Of its 256 plausible buildings, those of each era, joined by `;`"),
    Column("structure_weights", TEXT, "The guess in quarters, in the order of `nearby_structure`"),
)
SITE_CHECKS = (
    _label("liquefaction", "Mapped potential; null outside the map", ("high", "medium", "low")),
    _number("slope_percent", "Slope of the ground; null outside the model", "%", decimals=0),
    _label("pounding", "Whether it may strike a neighbour", ("likely", "cannot_tell", "clear")),
)
SCENARIO = (
    _number("pga_g", "Median peak ground acceleration", "g", decimals=3),
    _number("pgv_cm_s", "Median peak ground velocity", "cm/s", decimals=1),
    _label("intensity", "CWA intensity, from PGA up to level 4 and from PGV above", INTENSITIES),
    _number("p_none", "Chance of no damage", decimals=3),
    _number("p_slight", "Chance of slight damage", decimals=3),
    _number("p_moderate", "Chance of moderate damage", decimals=3),
    _number("p_extensive", "Chance of extensive damage", decimals=3),
    _number("p_complete", "Chance of complete damage, collapse included", decimals=3),
    _number("p_severe", "Chance of extensive or complete damage: about a red tag", decimals=4),
    _number("p_collapse", "Chance of collapse; not calibrated", decimals=4),
    _number("loss_ntd", "Expected repair cost; not calibrated", "NT$", decimals=0),
    _number("injuries", "Expected injuries that need a hospital; not calibrated", decimals=4),
    _number("deaths", "Expected deaths; not calibrated", decimals=4),
)

ALWAYS = {
    "Identity": IDENTITY,
    "Place": PLACE,
    "Site": SITE,
    "Building": GIVEN + STAND_INS,
    "Evaluation": EVALUATION,
    "Performance": PERFORMANCE,
    "Priority": PRIORITY,
    "Case": CASE,
}
# Written only by a run that asks for them.
OPTIONAL = {
    "Budget": BUDGET,
    "Retrofit size": RETROFIT_SIZE,
    "Guesses from neighbours": NEIGHBOURS,
    "Site checks": SITE_CHECKS,
    "Scenario": SCENARIO,
}
COLUMNS = {column.name: column for group in (ALWAYS | OPTIONAL).values() for column in group}

# One finding about a building, or several from one row; see `seisgis.schema.evidence`.
ENTRY = pa.struct(
    {
        **{"file": TEXT, "row": pa.int64(), "source": pa.int8(), "evaluated_on": TEXT},
        **{"hazard_tag": TEXT, "official_score": FLOAT, "detailed_result": TEXT, "status": TEXT},
        "is_forbidden": YES_NO,
    }
)

# Columns that pass between stages and stay out of the results.
WORKING = (
    Column("file", TEXT, "Of an input row: the name of its file"),
    Column("row", pa.int64(), "Of an input row: its number, as the planner would count it"),
    Column("sale_id", TEXT, "Of an input row: the id of the sale that it records"),
    Column("built_on", WHOLE, "Of an input row: the completion date, as yyyymmdd"),
    Column("is_permit", YES_NO, "Whether the row is a use permit"),
    Column("has_footprint", YES_NO, "Whether `geometry` is a polygon"),
    Column("joined_bits", pa.uint64(), "One bit for each joined file that matched"),
    Column("flag_bits", pa.uint64(), "`flags`, as the bits of `seisgis.schema.flags.Flag`"),
    Column("doors", TEXT, "The normalised door numbers of the address, joined by `;`"),
    Column("row_key", pa.uint64(), "Of an input row: the hash by which a decision names it"),
    Column("confirmed_id", TEXT, "Of a joined row or a record: the building that it was given to"),
    Column("other_ids", TEXT, "The ids that the city's decisions know the building by"),
    Column("is_united", YES_NO, "Whether the city merged it"),
    Column("content_key", pa.uint64(), "Hash of what made the rows one building"),
    Column("evidence", pa.list_(ENTRY), "Everything that has been found, with its date and source"),
    Column("survey", pa.struct([]), "The results of the building's survey"),
    Column("fault_trace_m", FLOAT, "Distance to the nearest mapped fault, if that is near"),
    Column("uses_survey", YES_NO, "Whether the survey's capacity counts, and no later score"),
    Column("is_cleared", YES_NO, "Whether a pass or a retrofit answers every adverse result"),
    Column("meets_code", YES_NO, "Whether it is cleared, and no tag from before that stands"),
    Column("mean_storeys", FLOAT, "Storeys, or their mean over the plausible buildings"),
    Column("height_used_m", FLOAT, "The height given, or else assumed from the storeys"),
    Column("gap_needed_m", FLOAT, "The gap that the building must leave on its own side"),
    Column("estimate_key", pa.binary(), "The facts that the estimate depends on, packed"),
    Column("estimated_risk", FLOAT, "The risk before any tag or engineer's result"),
    Column("too_little_known", YES_NO, "Whether the record is too thin for a class"),
    Column("retrofit_ntd", FLOAT, "The assumed cost of a retrofit, whatever the next action"),
    Column("tier", pa.int8(), "The part of the rank that it belongs to"),
    *(
        Column(f"sway_{side}", FLOAT, "An edge of the box that the building can sway in")
        for side in ("west", "south", "east", "north")
    ),
)
# What an input row may state on its way to becoming a building, and an entry of its evidence.
_OF_INPUTS = (
    "x",
    "y",
    "age",
    "block_count",
    "land_lot",
    "street",
    "hamlet",
    "lane",
    "alley",
    "house_number",
    "is_forbidden",
)
_OF_CHANGES = ("change", "cause", "class_before", "class_after", "rank_before", "rank_after")
_OF_DOORS = ("last", "trouble")
CHOSEN_PREFIX = "extra:"  # of the user's own columns
DECLARED = frozenset(
    [*COLUMNS, *(column.name for column in WORKING), *_OF_INPUTS, *_OF_CHANGES, *_OF_DOORS]
)
