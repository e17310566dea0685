"""A use permit (使用執照) as one row. Its floor area and use come from its list of floors."""

import re
from collections import Counter

from seisgis.inventory.read.values import labels
from seisgis.text.typed import fold

Cells = dict[str, list[str]]

_KEPT = (
    "發照日期",
    "原建照",
    "原核發執照",
    "建造類別",
    "構造種類",
    "棟數",
    "地上層數",
    "地下層數",
    "戶數",
    "建築面積",
    "建物高度",
    "竣工日期",
    "開工日期",
    "使用分區",
)
_FLOOR = re.compile(r"(?P<name>[^,]*),面積:(?P<area>\d[\d,]*\.?\d*)[^,]*,(?:.*用途:(?P<use>.*))?")
# The seismic code (§2.8) counts a public use from a fifth of the floor area.
_SHARE_THAT_COUNTS = 0.2
_ABSURD_M2 = 1e12  # reported as such, where a longer number would overflow


def is_permit(cells: Cells) -> bool:
    return "原建照" in cells or "原核發執照" in cells


def as_record(cells: Cells) -> dict[str, str]:
    """The facts of the building. Designers, builders and remarks name people, and stay behind."""

    def listed(*names: str) -> list[str]:
        return list(dict.fromkeys(text for name in names for text in cells.get(name, []) if text))

    floors = [floor for text in cells.get("樓層", []) if (floor := _FLOOR.match(fold(text)))]
    has_arcade = any(re.search("[1-9]", area) for area in listed("騎樓基地面積")) or any(
        "騎樓" in (floor["use"] or "") for floor in floors
    )
    return {name: cells[name][0] for name in _KEPT if name in cells} | {
        "執照號碼": "".join(listed("執照號碼", "號碼")[:1]),
        "建築地點": "；".join(listed("建築地點", "地址")),
        "地段地號": "".join(listed("地段地號", "地段號")[:1]),
        "總樓地板面積": f"{sum(map(_area_m2, floors)):.2f}" if floors else "",
        "主要用途": _use(floors) or "",
        "騎樓": "有" if has_arcade else "",
    }


def _area_m2(floor: re.Match[str]) -> float:
    return min(float(floor["area"].replace(",", "")), _ABSURD_M2)


def _use(floors: list[re.Match[str]]) -> str | None:
    """The use of the floors above ground. A shop makes flats mixed; a pool does not."""
    areas_m2: Counter[str] = Counter()
    for floor in floors:
        use = labels.parse_use(floor["use"] or "")
        if (
            isinstance(use, str)
            and use != "ancillary"
            and not re.search("地下|突出", floor["name"])
        ):
            areas_m2[use] += round(_area_m2(floor))
    least_m2 = _SHARE_THAT_COUNTS * areas_m2.total()
    return labels.combine_uses(
        use
        for use, area_m2 in areas_m2.items()
        if area_m2 >= least_m2 or use in ("commercial", "mixed")
    )
