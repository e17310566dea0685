"""The demand at one place, with the steps that lead to it."""

import math
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from seisgis import settings_file
from seisgis.engine.arrays import UNKNOWN, Floats
from seisgis.engine.shared import once
from seisgis.errors import SeisgisError
from seisgis.geo.projection import in_taiwan
from seisgis.methods import near_fault, spectrum
from seisgis.reference import geodata as reference
from seisgis.reference.geodata import Geodata, Source
from seisgis.reference.vs30 import PLAUSIBLE_M_S
from seisgis.schema import flags
from seisgis.schema.flags import Flag
from seisgis.site.code_demand import SITE_VALUES, FaultEffect, site_factors
from seisgis.site.demand import Demand, Sites, demand_at, result_columns
from seisgis.site.labels import labels_at
from seisgis.site.stand_ins import CLASSES
from seisgis.tables import places
from seisgis.tables.code_tables import BAND_FACTORS, FIRM_GROUND, fault_groups, zones

File = str | PathLike[str] | None

PERIODS_S = (0, 0.1, 0.2, 0.3, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 6)


def site_demand(
    lon: float,
    lat: float,
    *,
    edition: str | int = "2024",
    site_class: int | None = None,
    vs30_m_s: float | None = None,
    faults: File = None,
    vs30: File = None,
    boundaries: File = None,
) -> dict[str, Any]:
    """The code's seismic demand at a longitude and latitude.

    Parameters
    ----------
    edition : 2024, 2011 or 2005
    site_class, vs30_m_s
        The ground, if it is known. Otherwise it comes from the grid, else from the village.
    faults, vs30, boundaries
        Official files. By default those that were fetched, else the package's cautious figures.

    Returns
    -------
    The place and site columns of the results, under the same names; `T0D` and `T0M` in seconds;
    `A30`, `A475` and `A2500` in g; `flags`, a list; the `spectrum`; and the `steps` taken.
    """
    _check_ground(site_class, vs30_m_s)
    x, y = _point(lon, lat)
    files = {"faults": faults, "vs30": vs30, "boundaries": boundaries}
    paths = {name: Path(file) for name, file in files.items() if file is not None}
    settings = settings_file.load(None, edition=edition, **paths)
    sources = reference.sources(settings)
    geodata = _geodata(settings.edition, sources, _stamps(sources))

    found = geodata.boundaries.find(x, y)
    if found.township[0] == UNKNOWN:
        raise SeisgisError(
            "site.swapped" if in_taiwan(y, x)[0] else "site.nowhere", lon=lon, lat=lat
        )
    given = np.array([[vs30_m_s], [site_class]], dtype=np.float64)
    sites = Sites(x, y, found.township, found.village, *given)
    demand = demand_at(sites, geodata)
    columns = {
        "lon": x,
        "lat": y,
        "towncode": labels_at(found.township, places.townships()["towncode"]),
        "villcode": labels_at(found.village, geodata.boundaries.villcodes),
    } | result_columns(sites, demand, geodata)
    bits = demand.flag_bits | flags.when(Flag.TOWNSHIP_NEAREST, found.is_offshore)
    return {
        "edition": settings.edition,
        **pa.table(columns).to_pylist()[0],
        **_spectra(demand, settings.edition),
        "flags": flags.names(int(bits[0])),
        "steps": _steps(sites, demand, settings.edition)
        | {"reference": reference.describe(settings.edition, sources)},
    }


def _point(lon: float, lat: float) -> tuple[Floats, Floats]:
    try:
        return np.array([float(lon)]), np.array([float(lat)])
    except (TypeError, ValueError):
        raise SeisgisError("site.nowhere", lon=lon, lat=lat) from None


def _check_ground(site_class: int | None, vs30_m_s: float | None) -> None:
    if site_class is not None and site_class not in CLASSES:
        raise SeisgisError("site.bad_class", value=site_class)
    lowest, highest = PLAUSIBLE_M_S
    is_number = isinstance(vs30_m_s, int | float | np.number)
    if vs30_m_s is not None and not (is_number and lowest <= vs30_m_s <= highest):
        raise SeisgisError(
            "site.bad_vs30", value=vs30_m_s, lowest=f"{lowest:g}", highest=f"{highest:g}"
        )


def _stamps(sources: tuple[Source, ...]) -> tuple[int, ...]:
    return tuple(each.path.stat().st_mtime_ns for each in sources if each.path.exists())


@once
def _geodata(edition: str, sources: tuple[Source, ...], stamps: tuple[int, ...]) -> Geodata:
    """Kept for the next call, until `stamps` shows that a file has changed."""
    return Geodata(edition, {source.name: source.read(edition) for source in sources})


def _spectra(demand: Demand, edition: str) -> dict[str, Any]:
    code, in_basin = demand.code, not math.isnan(demand.basin_zone[0])
    sds, sd1, sms, sm1 = code.site_g[:, 0]
    frequent_g = code.site_g
    if edition != "2005" and not in_basin:  # the frequent earthquake has no near-fault effect
        frequent_g = code.table_g * site_factors(code.table_g, demand.ground.site_class)

    def curve(short_g: float, one_second_g: float) -> Floats:
        if edition == "2005":
            return spectrum.draft_acceleration_g(
                PERIODS_S, short_g, one_second_g, in_basin=in_basin
            )
        return spectrum.spectral_acceleration_g(PERIODS_S, short_g, one_second_g)

    curves = {
        "T_s": np.array(PERIODS_S),
        "Sa30": spectrum.frequent_acceleration_g(curve(*frequent_g[:2, 0]), in_basin=in_basin),
        "SaD": curve(sds, sd1),
        "SaM": curve(sms, sm1),
    }
    if edition != "2005":
        curves["SaD_no_floor"] = spectrum.unfloored_acceleration_g(PERIODS_S, sds, sd1)
        curves["SaM_no_floor"] = spectrum.unfloored_acceleration_g(PERIODS_S, sms, sm1)
    return {
        "T0D": float(spectrum.corner_period_s(sds, sd1)),
        "T0M": float(spectrum.corner_period_s(sms, sm1)),
        "A30": float(curves["Sa30"][0]),
        "A475": float(spectrum.ground_acceleration_g(sds)),
        "A2500": float(spectrum.ground_acceleration_g(sms)),
        "spectrum": pa.table(curves).to_pylist(),
    }


def _named(names: tuple[str, ...], values: Floats) -> dict[str, float]:
    return dict(zip(names, values[:, 0].tolist(), strict=True))


def _steps(sites: Sites, demand: Demand, edition: str) -> dict[str, Any]:
    table, code = zones(edition), demand.code
    row = {"place": table.place[demand.zone_row[0]]}
    if not math.isnan(demand.basin_zone[0]):
        return {
            "table": f"{edition}_basin_villages",
            "row": row | _named(SITE_VALUES, code.table_g),
        }
    by_village = table.of_township[sites.township[0]] == UNKNOWN
    return {
        "table": f"{edition}_nonbasin_villages" if by_village else f"{edition}_zones",
        "row": row | _named(FIRM_GROUND, code.table_g),
        "faults": [_fault_step(effect, edition) for effect in code.effects],
        "firm_ground": _named(FIRM_GROUND, code.firm_g),
        "factors": _named(("Fa_D", "Fv_D", "Fa_M", "Fv_M"), code.factors),
    }


def _fault_step(effect: FaultEffect, edition: str) -> dict[str, Any]:
    """A listed group, with the rows of the near-fault table that were read for it."""
    curve, km = effect.curve, float(effect.km[0])
    after = int(np.searchsorted(curve.km, km))
    if edition == "2024":
        knots = sorted({max(after - 1, 0), min(after, len(curve.km) - 1)})
        rows = [
            {"r_km": float(curve.km[i])} | _named(FIRM_GROUND, curve.values[:, [i]]) for i in knots
        ]
    else:
        edges = [0.0, *curve.km.tolist(), None]
        factors = near_fault.band_factors(effect.km, curve.km, curve.values)
        band: dict[str, Any] = {"r_above_km": edges[after], "r_upto_km": edges[after + 1]}
        rows = [band | _named(BAND_FACTORS, factors)]
    group = fault_groups(edition)[effect.group]
    return {
        "group": group.name,
        "names": list(group.name_prefixes),
        "km": km,
        "table_rows": rows,
        **_named(FIRM_GROUND, effect.values_g),
    }
