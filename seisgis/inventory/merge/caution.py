"""Which value of each column is the cautious one, when rows about one building disagree."""

LOWEST = ("year_built", "permit_year", "vs30_m_s")
HIGHEST = (
    *("storeys", "height_m", "floor_area_m2", "footprint_m2", "occupants", "importance"),
    *("site_class", "soft_storey", "arcade", "rooftop_addition", "is_permit"),
)
MOST_CAUTIOUS_FIRST = {
    "structure": (
        *("earth", "brick", "confined_brick", "rc", "src", "steel", "wood", "light_steel", "other"),
    ),
    "use": (
        *("essential", "hazardous", "school", "public", "mixed", "residential", "commercial"),
        *("industrial", "agricultural", "ancillary"),
    ),
    "form": ("住宅大樓", "華廈", "公寓", "透天厝"),
    "ownership": ("public", "private"),
}
