"""An earthquake as it was last worked out, with the inspections that have been entered since."""

from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from seisgis.aftermath import folder as quakes
from seisgis.aftermath import progress, reported, tags
from seisgis.aftermath.assessment import looked_up
from seisgis.cases import buildings, store
from seisgis.cases.events import Entry
from seisgis.engine.arrays import with_columns
from seisgis.schema.quakes import QUEUE, Day, Record


class Current(NamedTuple):
    queue: pa.Table  # in order, with `result`, which is null while it waits
    days: list[Day]


def read(folder: Path, record: Record, reports: reported.Reported) -> Current:
    with pq.ParquetFile(quakes.place_of(folder, record.name) / QUEUE) as file:
        queue = file.read()
    if "is_guess" not in queue.column_names:  # an earlier queue did not say, so any may be one
        queue = with_columns(queue, is_guess=pa.repeat(True, queue.num_rows))
    since = record.earthquake.on
    seen = progress.visits(folder, since, set(quakes.names(folder)) - {record.name})
    standing = tags.standing_now(folder, buildings.newest_run(folder))
    left = tags.left_on(progress.done(seen, reports.of_id), standing)
    return Current(
        with_columns(queue, result=looked_up(queue["id"], left)),
        progress.daily(since, seen, reports.of_id, queue["id"].filter(queue["is_ranked"])),
    )


def last_entered(folder: Path, record: Record, most: int) -> dict[int, list[Entry]]:
    """The newest batches of results that name this earthquake and are still in force."""
    with store.reading(folder) as db:
        entries = store.entries(db, '"on" >= ?', [str(record.earthquake.on)])
    batches: dict[int, list[Entry]] = {}
    for entry in sorted(entries, key=lambda entry: -entry.number):
        if not entry.undone and record.name in entry.fields.values():
            batches.setdefault(entry.batch, []).append(entry)
    return dict(list(batches.items())[:most])
