"""The result of `site_demand` as text that an engineer can follow and check."""

from collections.abc import Iterator
from typing import Any

from seisgis.site.code_demand import SITE_VALUES
from seisgis.tables.code_tables import BAND_FACTORS, FIRM_GROUND
from seisgis.wording import Language, say

INDENT = "   "


def sections(site: dict[str, Any], lang: Language) -> list[tuple[str, list[str]]]:
    """Numbered headings, each with its lines."""
    in_basin = site["basin_zone"] is not None
    parts = {"place": _place, "table": _table}
    parts |= {} if in_basin else {"faults": _faults, "ground": _ground}
    parts |= {"demand": _demand, "spectrum": _spectrum}
    parts |= {"assumed": _assumed} if site["flags"] else {}
    return [
        (
            f"{number}. {say(f'steps.heading.{name}', lang)}",
            [INDENT + line for line in lines(site, lang)],
        )
        for number, (name, lines) in enumerate(parts.items(), start=1)
    ]


def _figures(values: dict[str, Any], names: tuple[str, ...], decimals: int = 3) -> str:
    return "   ".join(f"{name} {values[name]:.{decimals}f}" for name in names)


def _source(site: dict[str, Any], layer: str, lang: Language) -> str:
    used = site["steps"]["reference"][layer]
    key = f"steps.shipped.{layer}" if used["source"] == "shipped" else f"steps.{used['source']}"
    return say(key, lang, **used)


def _place(site: dict[str, Any], lang: Language) -> Iterator[str]:
    name = site["county"] + site["town"] + (site["village"] or "")
    yield f"{site['lon']}, {site['lat']}: {name} ({site['villcode'] or site['towncode']})"
    yield say("steps.boundaries", lang, source=_source(site, "boundaries", lang))


def _table(site: dict[str, Any], lang: Language) -> Iterator[str]:
    row = site["steps"]["row"]
    yield say(f"steps.edition.{site['edition']}", lang)
    yield say("steps.row", lang, table=site["steps"]["table"], place=row["place"])
    if site["basin_zone"] is None:
        yield _figures(row, FIRM_GROUND, 2)
    else:
        yield say("steps.basin", lang, zone=say(f"terms.basin_zone.{site['basin_zone']}", lang))


def _faults(site: dict[str, Any], lang: Language) -> Iterator[str]:
    steps = site["steps"]
    if not steps["faults"]:
        yield say("steps.no_fault", lang)
        return
    yield say("steps.distances", lang, source=_source(site, "faults", lang))
    for fault in sorted(steps["faults"], key=lambda each: each["km"]):
        key = "steps.governs" if fault["group"] == site["fault_group"] else "steps.fault"
        yield say(key, lang, names="、".join(fault["names"]), group=fault["group"], km=fault["km"])
        for row in fault["table_rows"]:
            yield INDENT + _fault_row(row)
        yield f"{INDENT}{'=':<18}{_figures(fault, FIRM_GROUND)}"
    yield say("steps.largest", lang)
    yield _figures(steps["firm_ground"], FIRM_GROUND)


def _fault_row(row: dict[str, Any]) -> str:
    if "r_km" in row:
        distance, figures = f"r = {row['r_km']:g} km", _figures(row, FIRM_GROUND)
    else:
        above, upto = row["r_above_km"], row["r_upto_km"]
        distance = f"r > {above:g} km" if upto is None else f"r = {above:g} to {upto:g} km"
        figures = _figures(row, BAND_FACTORS, 2)
    return f"{distance:<18}{figures}"


def _ground(site: dict[str, Any], lang: Language) -> Iterator[str]:
    if site["vs30_m_s"] is not None:
        is_given = not {"vs30_from_grid", "vs30_from_village"} & set(site["flags"])
        source = say("steps.shipped.vs30", lang)
        if "vs30_from_village" not in site["flags"]:
            source = say("steps.typed", lang) if is_given else _source(site, "vs30", lang)
        yield say("steps.vs30", lang, speed=site["vs30_m_s"], source=source)
    name = say(f"terms.site_class.{site['site_class']}", lang)
    yield say("steps.site_class", lang, name=name)
    yield _figures(site["steps"]["factors"], tuple(site["steps"]["factors"]))


def _demand(site: dict[str, Any], lang: Language) -> Iterator[str]:
    yield _figures(site, SITE_VALUES)
    yield "   ".join(f"{name} {site[name]:.3f} s" for name in ("T0D", "T0M"))
    yield _figures(site, ("A30", "A475", "A2500"))
    yield say("steps.importance", lang)


def _spectrum(site: dict[str, Any], lang: Language) -> Iterator[str]:
    widths = {name: max(len(name), 5) + 2 for name in site["spectrum"][0]}
    yield "".join(f"{name:>{width}}" for name, width in widths.items())
    for row in site["spectrum"]:
        yield "".join(f"{row[name]:>{width}.3f}" for name, width in widths.items())


def _assumed(site: dict[str, Any], lang: Language) -> Iterator[str]:
    for flag in site["flags"]:
        yield f"{flag}: {say(f'flags.{flag}', lang)}"
    layers = {"fault_distance_from_village": "faults", "vs30_from_village": "vs30"}
    used = site["steps"]["reference"]
    if any(
        flag in site["flags"] and used[layer]["source"] == "shipped"
        for flag, layer in layers.items()
    ):
        yield say("steps.fetch", lang)
