"""The demo: a few thousand invented buildings."""

from pathlib import Path
from typing import Any

DEMO_INVENTORY = Path(__file__).with_name("tables") / "demo.parquet"
DEMO_SETTINGS: dict[str, Any] = {
    "budget": 80_000_000,
    "budget_shares": {"detailed_evaluation": 0.05, "preliminary_evaluation": 0.5},
    "invented": True,
}
