"""The functions that `seisgis` offers to programs."""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from seisgis import job, settings_file
from seisgis.schema import problems, stored
from seisgis.site.single import site_demand

__all__ = ["evaluate_survey", "screen", "site_demand"]

File = str | PathLike[str]


@dataclass(frozen=True, repr=False, eq=False)
class Screening:
    """What `screen` found."""

    buildings: gpd.GeoDataFrame  # the columns of buildings.parquet, in rank order
    problems: pd.DataFrame  # the columns of problems.csv

    def __repr__(self) -> str:
        return f"<Screening: {len(self.buildings):,} buildings, {len(self.problems):,} problems>"


def screen(
    inventory: File | Sequence[File] | pd.DataFrame, *, out: File | None = None, **settings: Any
) -> Screening:
    """Screen and rank a building inventory, as ``seisgis run`` does.

    Parameters
    ----------
    inventory
        A file, a folder, several of them, or a GeoDataFrame.
    out
        The results folder, for the map, lists and report. Without it nothing is kept on disk.
    **settings
        Any key of the settings file, such as ``edition=2011`` or ``faults="faults.shp"``;
        or ``config``, a settings file that the other keys override.

    Raises
    ------
    SeisgisError
        If a file or a setting cannot be used. A bad row is no error: it is in ``problems``.
    """
    frame = inventory if isinstance(inventory, pd.DataFrame) else None
    config = settings.pop("config", None)
    chosen = settings_file.load(
        config and Path(config), inventory=inventory if frame is None else [], out=out, **settings
    )
    if out is not None:
        return _screening(job.run(chosen, frame=frame))
    with tempfile.TemporaryDirectory(prefix="seisgis-", ignore_cleanup_errors=True) as scratch:
        unkept = chosen.model_copy(update={"out": Path(scratch), "no_publish": True})
        return _screening(job.run(unkept, frame=frame))


def _screening(outcome: job.Outcome) -> Screening:
    with (outcome.folder / stored.BUILDINGS).open("rb") as file:
        buildings = gpd.read_parquet(file)
    worded = problems.worded(outcome.problems, outcome.manifest["settings"]["lang"])
    found = worded.to_pandas().astype({"row": "Int64"})
    return Screening(buildings.sort_values(["rank", "id"], ignore_index=True), found)


def evaluate_survey(survey: Mapping[str, Any] | File) -> dict[str, Any] | list[dict[str, Any]]:
    """The official evaluation of a surveyed building, as ``seisgis evaluate --json`` prints it.

    `survey` is a mapping or a JSON, YAML or workbook file. One building gives a dictionary with
    its ``score``, ``grade`` and ``steps``; a file of several gives a list of them.
    """
    from seisgis.evaluate.survey import single

    given = Path(survey) if isinstance(survey, PathLike) else survey
    return single.evaluate_survey(given, site_at=site_demand)
