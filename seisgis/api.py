"""The functions that `seisgis` offers to programs."""

import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from seisgis import job, settings_file
from seisgis.schema import problems, stored
from seisgis.site.single import site_demand
from seisgis.text.saving import scratch_folder

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd

__all__ = ["evaluate_survey", "screen", "site_demand"]

File = str | os.PathLike[str]

_MAPPED_OVER_BYTES = 50_000_000


class Screening:
    """What `screen` found. Each table is made when it is first used."""

    def __init__(self, outcome: job.Outcome) -> None:
        self._parquet = _content_of(outcome.folder / stored.BUILDINGS)
        self._outcome = outcome

    @cached_property
    def buildings(self) -> "gpd.GeoDataFrame":
        """The columns of ``buildings.parquet``, in rank order."""
        import geopandas as gpd

        found = gpd.read_parquet(pa.BufferReader(self._parquet))
        return found.sort_values(["rank", "id"], ignore_index=True)

    @cached_property
    def problems(self) -> "pd.DataFrame":
        """The columns of ``problems.csv``."""
        worded = problems.worded(self._outcome.problems, self._outcome.manifest["settings"]["lang"])
        return worded.to_pandas().astype({"row": "Int64"})

    def __repr__(self) -> str:
        count, found = self._outcome.manifest["counts"]["buildings"], self._outcome.problems
        return f"<Screening: {count:,} buildings, {len(found):,} problems>"


def _content_of(path: Path) -> pa.Buffer:
    """It outlives the file, whose folder may be temporary or be replaced by a later run.

    A large one is mapped, and so costs nothing until it is used. Windows could not delete that.
    """
    is_mapped = os.name != "nt" and path.stat().st_size > _MAPPED_OVER_BYTES
    with (pa.memory_map if is_mapped else pa.OSFile)(str(path)) as file:
        return file.read_buffer()


def screen(
    inventory: "File | Sequence[File] | pd.DataFrame", *, out: File | None = None, **settings: Any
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
    frame = inventory if hasattr(inventory, "columns") else None
    config = settings.pop("config", None)
    chosen = settings_file.load(
        config and Path(config), inventory=inventory if frame is None else [], out=out, **settings
    )
    if out is not None:
        return Screening(job.run(chosen, frame=frame))
    with scratch_folder() as scratch:
        unkept = chosen.model_copy(update={"out": scratch, "no_publish": True})
        return Screening(job.run(unkept, frame=frame, is_temporary=True))


def evaluate_survey(survey: Mapping[str, Any] | File) -> dict[str, Any] | list[dict[str, Any]]:
    """The official evaluation of a surveyed building, as ``seisgis evaluate --json`` prints it.

    `survey` is a mapping or a JSON, YAML or workbook file. One building gives a dictionary with
    its ``score``, ``grade`` and ``steps``; a file of several gives a list of them.
    """
    from seisgis.evaluate.survey import single

    given = Path(survey) if isinstance(survey, os.PathLike) else survey
    return single.evaluate_survey(given, site_at=site_demand)
