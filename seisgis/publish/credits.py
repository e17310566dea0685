"""What every page and workbook must say of itself. The open data licence is void without credit."""

from seisgis.publish.withholding import SMALLEST_SHOWN
from seisgis.schema.findings import Manifest
from seisgis.wording import Language, say

# The shipped village figures derive from the faults and Vs30, so every run uses these.
_ALWAYS = ("code", "forms", "performance", "boundaries", "faults", "open_data", "vs30")
_SCENARIO = ("shaking", "damage")


def credits(manifest: Manifest, lang: Language) -> list[str]:
    """The published sources of a run, each with its publisher and, for data, its licence."""
    used = _ALWAYS + (_SCENARIO if manifest.get("scenario") else ())
    return [say(f"credits.source.{name}", lang) for name in used]


def notices(manifest: Manifest, lang: Language, *, public: bool = False) -> list[str]:
    """That the inventory is invented, if it is; and who the file is for."""
    names = ["invented"] if manifest.get("invented") else []
    names.append("public" if public else "internal")
    return [say(f"credits.notice.{name}", lang) for name in names]


def withholding_rule(lang: Language) -> str:
    return say("credits.withholding", lang, smallest=SMALLEST_SHOWN)
