"""The official data that `seisgis data fetch` keeps for later runs.

Each data set is one Parquet file, already checked and in the form that runs use. One file can be
replaced in one step, so a run never meets half of a download.
"""

import json
import os
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import platformdirs
import pyarrow as pa
import pyarrow.parquet as pq

from seisgis.errors import SeisgisError
from seisgis.text.saving import rename

FORMAT_VERSION = 1
DATA_SETS = ("faults", "boundaries", "vs30")
_TELLING_COLUMN = {"faults": "slip", "boundaries": "villcode", "vs30": "vs30_m_s"}
_ABOUT = b"seisgis"


@dataclass(frozen=True)
class Kept:
    path: Path
    origin: str  # the address or the name of the file
    fetched_on: date
    covers: int  # faults, or townships

    def read(self) -> pa.Table:
        try:
            with pq.ParquetFile(self.path, page_checksum_verification=True) as file:
                return file.read()
        except (OSError, pa.ArrowException) as error:
            raise SeisgisError("data.damaged", file=self.path) from error


def folder() -> Path:
    chosen = os.environ.get("SEISGIS_DATA")
    return Path(chosen) if chosen else platformdirs.user_data_path("seisgis", appauthor=False)


def kept(name: str) -> Kept | None:
    path = folder() / f"{name}.parquet"
    return _described(path) if path.is_file() else None


def copy_at(path: Path, name: str) -> Kept | None:
    """A kept file of this data set that lies elsewhere, as in an archive. None for any other."""
    with suppress(OSError, pa.ArrowException):
        if path.suffix == ".parquet":
            schema = pq.read_schema(path)
            if _ABOUT in (schema.metadata or {}) and _TELLING_COLUMN.get(name) in schema.names:
                return _described(path)
    return None


def _described(path: Path) -> Kept:
    try:
        about = json.loads(pq.read_schema(path).metadata[_ABOUT])
        if about["format_version"] > FORMAT_VERSION:
            raise SeisgisError("data.newer", file=path)
        return Kept(path, about["origin"], date.fromisoformat(about["fetched_on"]), about["covers"])
    except (OSError, pa.ArrowException, KeyError, TypeError, ValueError) as error:
        raise SeisgisError("data.damaged", file=path) from error


def keep(name: str, table: pa.Table, origin: str, covers: int) -> Kept:
    """Put the table in place of the old copy."""
    new = Kept(folder() / f"{name}.parquet", origin, date.today(), covers)
    about = {"origin": origin, "fetched_on": str(new.fetched_on), "covers": covers}
    stamp = {_ABOUT: json.dumps({"format_version": FORMAT_VERSION} | about)}
    described = table.replace_schema_metadata((table.schema.metadata or {}) | stamp)
    draft = new.path.with_suffix(f".{os.getpid()}.part")
    try:
        folder().mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            pq.write_table(described, file, compression="zstd", write_page_checksum=True)
            file.flush()
            os.fsync(file.fileno())
        rename(draft, new.path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise SeisgisError("data.cannot_keep", folder=folder(), reason=error.strerror) from error
    return new
