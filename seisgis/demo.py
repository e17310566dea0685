"""The demo: a few thousand invented buildings."""

from pathlib import Path
from typing import Any

DEMO_INVENTORY = Path(__file__).with_name("tables") / "demo.parquet"
DEMO_SETTINGS: dict[str, Any] = {
    "budget": 80_000_000,
    "budget_shares": {"detailed_evaluation": 0.05, "preliminary_evaluation": 0.5},
    "invented": True,
}


def wherever_installed(path: Path) -> Path:
    """Settings that name the demo of a copy of seisgis that is gone mean this copy's."""
    is_demo = path.parts[-3:] == DEMO_INVENTORY.parts[-3:]
    return DEMO_INVENTORY if is_demo and not path.exists() else path
