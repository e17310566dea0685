"""The settings of a run. Each option of ``seisgis run`` is a key here and in the TOML file."""

import re
import unicodedata
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator
from pydantic_core import PydanticCustomError

from seisgis.text.dates import whole_date
from seisgis.wording import Language, subject

FORMAT_VERSION = 1
THRESHOLDS_OF = date(2026, 10, 1)
FUNDING_OF = date(2026, 3, 1)

Edition = Literal["2024", "2011", "2005"]

FILE_SETTINGS = (
    *("inventory", "join", "addresses", "records", "surveys"),
    *("faults", "vs30", "boundaries", "liquefaction", "dem", "priors"),
)

_MONEY = re.compile(r"(?:NT\$)?((?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?)([萬億]?)元?")
_MULTIPLES = {"": 1, "萬": 10**4, "億": 10**8}


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | Path | dict) else value


def _as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _as_cell(value: Any) -> Any:
    return str(value) if isinstance(value, int | float | date) else value


def _as_ntd(value: Any) -> Any:
    """Money as people write it: 50,000,000 or 5000萬."""
    if isinstance(value, bool):
        return str(value)  # to be refused
    if not isinstance(value, str):
        return value
    written = _MONEY.fullmatch(unicodedata.normalize("NFKC", value).replace(" ", ""))
    return float(written[1].replace(",", "")) * _MULTIPLES[written[2]] if written else value


def _as_date(value: Any) -> Any:
    """Also 115/12/25. What is no day stays text, to be refused, and is never taken as seconds."""
    return whole_date(str(value)) or f"“{value}”" if type(value) in (str, int) else value


def _as_share(value: Any) -> Any:
    """Also "45%"."""
    if isinstance(value, str) and (text := unicodedata.normalize("NFKC", value)).endswith("%"):
        return f"{text[:-1].strip()}e-2"
    return str(value) if isinstance(value, bool) else value


def _as_programme(value: Any) -> Any:
    """Its code, from its name in the lists or the short one that people use."""
    names = {name: code for code, name in subject("terms", "zh-TW")["programme"].items()}
    names |= {"快篩": "quick_screening", "危老": "rebuilding", "弱層補強": "weak_storey"}
    return names.get(value.strip(), value) if isinstance(value, str) else value


Day = Annotated[date, BeforeValidator(_as_date)]
Paths = Annotated[list[Path], BeforeValidator(_as_list)]
Share = Annotated[float, Field(ge=0, le=1), BeforeValidator(_as_share)]
Money = Annotated[float, Field(ge=0), BeforeValidator(_as_ntd)]
Programme = Annotated[
    Literal["quick_screening", "mandatory_report", "rebuilding", "weak_storey", "public_building"],
    BeforeValidator(_as_programme),
]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class Tiles(_Strict):
    """The map's base layers. An empty address leaves that layer out."""

    street: str = "https://wmts.nlsc.gov.tw/wmts/EMAP/default/GoogleMapsCompatible/{z}/{y}/{x}"
    aerial: str = "https://wmts.nlsc.gov.tw/wmts/PHOTO2/default/GoogleMapsCompatible/{z}/{y}/{x}"
    attribution: str = "內政部國土測繪中心"


class Agency(_Strict):
    """Whom an owner or a citizen should ask. It is printed on letters and public pages."""

    name: str = ""
    contact: str = ""  # the office or the officer
    phone: Annotated[str, BeforeValidator(_as_text)] = ""
    email: str = ""
    address: str = ""


class Programmes(_Strict):
    """Thresholds of the government's programmes, as they stood on `THRESHOLDS_OF`."""

    as_of: Day | None = None  # as the setting of that name, which wins
    last_permit_year: int = 1999
    quick_screening_min_storeys: int = 6
    mandatory_report_min_area_m2: float = 1000
    rebuilding_score: float = 45
    rebuilding_aged_score: float = 30
    rebuilding_min_age_years: int = 30
    rebuilding_closes: Day = date(2027, 5, 31)
    weak_storey_score: float = 30
    public_building_score: float = 45


class Funding(_Strict):
    """Who pays, as the rules stood on `FUNDING_OF`. The report cites the source of each default."""

    retrofit_share: Share = 0.45
    high_score_share: Share = 0.85
    high_score_over: Annotated[float, Field(ge=0, le=100)] = 45
    retrofit_cap_ntd: Money = 4_500_000
    townhouse_cap_ntd: Money = 500_000
    evaluation_share: Share = 1
    # From each floor area in m², the fee in NT$.
    preliminary_fees: dict[str, Money] = {"0": 15_000, "3000": 30_000}
    detailed_fees: dict[str, Money] = {"0": 150_000, "1000": 250_000, "5000": 400_000}
    # These two change the estimate sheet alone.
    central_share: Share = 0
    take_up: Share = 1
    source: str = ""  # of the values that differ from the defaults

    @field_validator("preliminary_fees", "detailed_fees", mode="before")
    @classmethod
    def _bands(cls, fees: Any) -> Any:
        if isinstance(fees, dict):
            areas = [str(int(text)) for text in map(str, fees) if text.isdecimal()]
            if "0" in areas and len(set(areas)) == len(fees):
                return dict(zip(areas, fees.values(), strict=True))
        raise PydanticCustomError("fee_bands", "no bands of floor area that start at 0")


_Days = Annotated[int, Field(ge=0, le=3650)]


class Deadlines(_Strict):
    """The days that an event allows, if no deadline is running. 0 gives none."""

    listed: _Days = 0
    notified: _Days = 60
    delivered: _Days = 0
    applied: _Days = 0
    assigned: _Days = 60
    approved: _Days = 0
    works_started: _Days = 0
    declined: _Days = 0
    scored: _Days = 0
    detailed: _Days = 0
    tagged: _Days = 0
    staged_retrofit: _Days = 0
    mandatory_report_years: Annotated[int, Field(ge=0, le=10)] = 2


class _Interpretation(_Strict):
    column: dict[str, str] = {}
    values: dict[str, dict[str, str | float | bool]] = {}
    crs: Annotated[str | None, BeforeValidator(_as_text)] = None


class FileOptions(_Interpretation):
    """A ``[[file]]`` table: what holds of one file, or of those in a folder or a wildcard."""

    path: Path
    set: dict[str, Annotated[str, BeforeValidator(_as_cell)]] = {}


class ReadOptions(_Interpretation):
    """All that decides which buildings there are, and what is stated of them."""

    inventory: Paths = []
    out: Path | None = None
    encoding: str | None = None
    county: str | None = None
    age_as_of: int | None = None
    join: Paths = []
    addresses: Path | None = None
    records: Path | None = None
    publish_columns: list[str] = []
    file: Annotated[list[FileOptions], BeforeValidator(_as_list)] = []
    only_in: Annotated[list[str], BeforeValidator(_as_list)] = []

    @field_validator("age_as_of")
    @classmethod
    def _gregorian(cls, year: int | None) -> int | None:
        if year is not None and year < 1000:
            year += 1911  # the ROC calendar
        if year is not None and not 1945 <= year <= date.today().year + 1:
            raise ValueError("not a plausible year")
        return year


class SiteOptions(_Strict):
    edition: Annotated[Edition, BeforeValidator(_as_text)] = "2024"
    faults: Path | None = None
    vs30: Path | None = None
    boundaries: Path | None = None
    liquefaction: Path | None = None
    dem: Path | None = None


class PlanOptions(_Strict):
    as_of: Day | None = None
    budget: Money | None = None
    budget_shares: dict[str, Share] = {}
    budget_programmes: Annotated[list[Programme], BeforeValidator(_as_list)] = []
    subsidy: bool = False
    funding: Funding = Field(default_factory=Funding)
    programmes: Programmes = Field(default_factory=Programmes)

    def day(self) -> date:
        """The day on which ages and closing dates are judged. A run asks once."""
        return self.as_of or self.programmes.as_of or date.today()


class PageOptions(_Strict):
    lang: Language = "zh-TW"
    invented: bool = False  # pages then say that the buildings are not real
    tiles: Tiles = Field(default_factory=Tiles)
    agency: Agency = Field(default_factory=Agency)


Options = TypeVar("Options", bound=_Strict)


class Settings(PageOptions, PlanOptions, SiteOptions, ReadOptions):
    format_version: int = FORMAT_VERSION
    deadlines: Deadlines = Field(default_factory=Deadlines)
    surveys: Path | None = None
    priors: Path | None = None
    no_infer: bool = False
    learn: bool = False
    audit: Annotated[int, Field(ge=0, strict=True)] | None = None
    scenario: str | None = None
    magnitude: Annotated[float, Field(ge=5, le=8)] | None = None
    pounding: bool = False
    no_publish: bool = False
    keep_runs: Annotated[int, Field(ge=1)] = 24
    workers: Annotated[int, Field(ge=1)] | None = None
    scheduler: str | None = None

    def only(self, kind: type[Options]) -> Options:
        """One stage's few values. It can then depend on no other, which the cache relies on."""
        return kind.model_construct(**{name: getattr(self, name) for name in kind.model_fields})

    def paths(self, name: str) -> list[Path]:
        """Those of one of `FILE_SETTINGS`, which may name none, one or several."""
        return list(_as_list(getattr(self, name) or []))
