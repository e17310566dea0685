"""What the surveys of every structure have in common."""

from collections.abc import Iterator
from math import nan
from typing import Annotated

import numpy as np

from seisgis.evaluate.survey.schema.detailed import Detailed
from seisgis.evaluate.survey.schema.kinds import (
    Choice,
    Date,
    Number,
    Text,
    YesNo,
    choice,
    figure,
    one_of,
)
from seisgis.evaluate.survey.schema.parsing import Fault, Part, fault, given
from seisgis.methods import borehole
from seisgis.methods.concrete import COLUMN_DUCTILITY
from seisgis.methods.performance import IMPORTANCES
from seisgis.schema.columns import METHODS

FORMAT_VERSION = 2

STRUCTURE = Choice(METHODS, ("terms.method", "terms.structure"))
Name = Annotated[str, Text()]
Answer = Annotated[bool, YesNo()]
OptionalAnswer = Annotated[bool | None, YesNo()]
Count = Annotated[float, Number(1, 2000, whole=True)]
FloorArea = Annotated[float, Number(2, 500_000, "m²")]
Plateau = Annotated[float, Number(0.2, 2.5, "g")]
OneSecond = Annotated[float, Number(0.1, 2.5, "g")]

_STOREY_HEIGHT_M = (1.8, 12)
_TALLEST_HALL_M = 50


class Building(Part):
    name: Name = ""
    address: Name = ""
    structure: Annotated[str, STRUCTURE]
    storeys: Annotated[float, Number(1, 120, whole=True)]
    basements: Annotated[float, Number(0, 10, whole=True)] = nan
    height_m: Annotated[float, Number(1.8, 520, "m")]
    era: Annotated[str, choice("era", *COLUMN_DUCTILITY)] = ""
    importance: Annotated[float, one_of(*IMPORTANCES.tolist())]

    def check(self) -> Iterator[Fault]:
        lowest, tallest = (self.storeys * limit for limit in _STOREY_HEIGHT_M)
        if self.height_m < lowest or self.height_m > max(tallest, _TALLEST_HALL_M):
            values = {"height": figure(self.height_m), "storeys": figure(self.storeys)}
            yield fault("height_m", "height_and_storeys", **values)


class Layer(Part):
    thickness_m: Annotated[float, Number(0.05, 60, "m")]
    soil: Annotated[str, choice("soil", "sand", "clay")] = ""
    vs_m_s: Annotated[float, Number(30, 3000, "m/s")] = nan
    spt_n: Annotated[float, Number(0, 300)] = nan
    su_kgf_cm2: Annotated[float, Number(0.02, 6, "kgf/cm²")] = nan

    def check(self) -> Iterator[Fault]:
        if given(self.spt_n) or given(self.su_kgf_cm2):
            yield from self.require("soil")
        else:
            yield from self.require("vs_m_s", why="layer_untested")


class SiteGiven(Part):
    """The demand itself, or a position to look it up at. In a run, neither is needed."""

    other_names = {"soil_class": "site_class"}  # noqa: RUF012

    SDS: Plateau = nan
    SD1: OneSecond = nan
    SMS: Plateau = nan
    SM1: OneSecond = nan
    taipei_basin: OptionalAnswer = None
    lon: Annotated[float, Number(116, 123, "°")] = nan
    lat: Annotated[float, Number(20, 27, "°")] = nan
    site_class: Annotated[float, Number(1, 3, whole=True)] = nan
    vs30_m_s: Annotated[float, Number(50, 3000, "m/s")] = nan
    layers: tuple[Layer, ...] = ()

    @property
    def log(self) -> borehole.Log:
        names = ("thickness_m", "vs_m_s", "spt_n", "su_kgf_cm2")
        return borehole.Log(
            is_clay=np.array([layer.soil == "clay" for layer in self.layers]),
            **{name: np.array([getattr(layer, name) for layer in self.layers]) for name in names},
        )

    @property
    def ground(self) -> dict[str, float]:
        """What a look-up is told. The engineer's own class or Vs30 counts before the log."""
        stated = {"site_class": self.site_class, "vs30_m_s": self.vs30_m_s}
        if self.layers and not any(map(given, stated.values())):
            stated["site_class"] = borehole.classify(self.log)["site_class"]
        return {name: value for name, value in stated.items() if given(value)}

    @property
    def lacks_sm1(self) -> bool:
        return given(self.SDS) and not given(self.SM1)

    def check(self) -> Iterator[Fault]:
        if any(map(given, (self.SDS, self.SD1, self.SMS, self.SM1))):
            yield from self.require("SDS", "SD1", "SMS", "taipei_basin", why="part_of_site")
        if given(self.lon) or given(self.lat):
            yield from self.require("lon", "lat")
        if self.SMS < self.SDS:
            yield fault("SMS", "less_than", other="SDS")
        if self.SM1 < self.SD1:
            yield fault("SM1", "less_than", other="SD1")
        depth_m = round(sum(layer.thickness_m for layer in self.layers), 9)
        last = ("layers", len(self.layers) - 1, "thickness_m")
        is_whole = depth_m > 0 and not any(any(layer.check()) for layer in self.layers)
        if 0 < depth_m < borehole.DEPTH_M:
            yield fault(last, "log_too_short", depth=figure(depth_m))
        elif is_whole and not given(borehole.classify(self.log)["site_class"]):
            yield fault(("layers", 0, "spt_n"), "log_mixed")


class Survey(Part):
    """As it stands, a survey with only a detailed evaluation. Each structure adds its form."""

    format_version: Annotated[float, Number(1, FORMAT_VERSION, whole=True)] = FORMAT_VERSION
    id: Name = ""
    building: Building
    evaluated_on: Annotated[str, Date()] = ""
    site: SiteGiven
    detailed: Detailed | None = None

    def check(self) -> Iterator[Fault]:
        if self.detailed and self.detailed.floors:
            roof_m = max(floor.height_m for floor in self.detailed.floors)
            if abs(roof_m / self.building.height_m - 1) > 0.5:
                values = {"roof": figure(roof_m), "height": figure(self.building.height_m)}
                yield fault("detailed.floors", "roof_and_height", **values)
