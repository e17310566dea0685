"""Approved plans: what a run's budget paid for, kept in ``DIR/plans/`` where no rerun reaches."""

import re
import shutil
import tempfile
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any, Literal

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pydantic import BaseModel

from seisgis.engine.arrays import mask, texts, with_columns
from seisgis.errors import SeisgisError
from seisgis.runs.layout import write_whole
from seisgis.schema import stored
from seisgis.text.saving import rename

FOLDER, RECORD, WORKBOOK = "plans", "plan.json", "priorities.xlsx"
CHANGES = ("dropped", "added", "changed")
_KEY = re.compile(r"\d{4}-\d\d-\d\d-\d+")
_TEXTS = ("id", "name", "address", "town", "risk_class", "action")


class Plan(BaseModel, frozen=True):
    format_version: Literal[1] = 1
    key: str  # its folder
    name: str
    ref: str | None = None
    by: str | None = None
    approved: str
    run: str
    budget: dict[str, Any]  # as in run.json
    districts: dict[str, str]  # by code
    withdrawn: bool = False


def approve(folder: Path, run: Path, name: str, ref: str | None, by: str | None) -> Plan:
    budget = stored.read_manifest(run).get("budget")
    if not budget or "lines" not in budget:  # the first release kept no estimate sheet
        raise SeisgisError("app_reports.no_budget_to_keep")
    now, plans = datetime.now().astimezone(), folder / FOLDER
    plans.mkdir(exist_ok=True)
    key = next(key for n in count(1) if not (plans / (key := f"{now.date()}-{n}")).exists())
    plan = Plan(
        key=key,
        name=name.strip() or key,
        ref=ref,
        by=by,
        approved=now.isoformat(timespec="seconds"),
        run=run.name,
        budget=dict(budget),
        districts=districts(_read(run, ["towncode", "county", "town"])),
    )
    with tempfile.TemporaryDirectory(prefix=".seisgis-", dir=plans) as scratch:
        (draft := Path(scratch, key)).mkdir()
        funded = _steps(run, pc.field("funded"))
        pq.write_table(funded.sort_by("rank"), draft / stored.BUILDINGS)
        if (run / WORKBOOK).is_file():
            shutil.copyfile(run / WORKBOOK, draft / WORKBOOK)
        _save(draft, plan)
        rename(draft, plans / key)
    return plan


def kept(folder: Path) -> list[Plan]:
    """The newest first."""
    found = []
    for path in (folder / FOLDER).glob(f"*/{RECORD}"):
        if _KEY.fullmatch(path.parent.name):
            try:
                plan = Plan.model_validate_json(path.read_bytes())
            except ValueError as error:
                raise SeisgisError("app_reports.damaged", file=path) from error
            found.append(plan.model_copy(update={"key": path.parent.name}))
    return sorted(found, key=lambda plan: (plan.approved, plan.key), reverse=True)


def withdraw(folder: Path, plan: Plan, *, withdrawn: bool) -> None:
    """It is marked, and nothing is deleted."""
    _save(folder / FOLDER / plan.key, plan.model_copy(update={"withdrawn": withdrawn}))


def buildings(folder: Path, plan: Plan) -> pa.Table:
    """Those that it pays for, by rank. `paid_ntd` is what each takes from the budget."""
    with pq.ParquetFile(folder / FOLDER / plan.key / stored.BUILDINGS) as file:
        return file.read()


def differences(folder: Path, plan: Plan, run: Path) -> pa.Table:
    """Each building that only one of the two pays for, or for another step or sum."""
    then = buildings(folder, plan)
    now = _steps(run, pc.field("funded") | pc.field("id").isin(then["id"]))
    both = now.join(then, "id", join_type="full outer", right_suffix="_before", use_threads=False)
    was, is_now = (mask(both[name].is_valid()) for name in ("paid_ntd_before", "paid_ntd"))
    differs = mask(pc.not_equal(both["action"], both["action_before"]))
    differs |= mask(pc.not_equal(both["paid_ntd"], both["paid_ntd_before"]))
    kind = pc.if_else(was & is_now, 2, pc.if_else(is_now, 1, 0))
    both = with_columns(
        both,
        **{n: pc.coalesce(both[n], both[f"{n}_before"]) for n in ("name", "address", "rank")},
        paid_before_ntd=both["paid_ntd_before"],
        kind=kind,
        change=pa.array(CHANGES).take(kind),
    )
    order = [(name, "ascending") for name in ("kind", "rank", "id")]
    return both.filter((was != is_now) | differs).sort_by(order)


def districts(table: pa.Table) -> dict[str, str]:
    """The name of each code, with its county where there are several."""
    names = ["towncode", "county", "town"]
    rows = table.group_by(names).aggregate([]).to_pylist()
    is_one = len({row["county"] for row in rows}) == 1
    return {row["towncode"]: row["town"] if is_one else row["county"] + row["town"] for row in rows}


def _save(place: Path, plan: Plan) -> None:
    write_whole(place / RECORD, plan.model_dump_json(indent=1).encode(), via=place)


def _read(run: Path, columns: list[str]) -> pa.Table:
    with pq.ParquetFile(run / stored.BUILDINGS) as file:
        return file.read(columns)


def _steps(run: Path, wanted: pc.Expression) -> pa.Table:
    parts = []
    with pq.ParquetFile(run / stored.BUILDINGS) as file:
        present = file.schema_arrow.names
        cost = "city_cost_ntd" if "city_cost_ntd" in present else "cost_ntd"
        for group in range(file.num_row_groups):
            rows = file.read_row_group(group, [*_TEXTS, "rank", "funded", cost])
            if "funded" not in present:  # a run with no budget
                rows = with_columns(rows, funded=pa.repeat(False, rows.num_rows))
            rows = rows.filter(wanted)
            paid_ntd = pc.if_else(rows["funded"], rows[cost].cast(pa.float64()), None)
            own = {name: texts(rows, name) for name in _TEXTS}
            parts.append(pa.table({"rank": rows["rank"], **own, "paid_ntd": paid_ntd}))
    return pa.concat_tables(parts)
