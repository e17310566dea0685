"""Hazard tags and their lifting. Any mention can give a tag; only a whole wording ends one."""

import re
from collections.abc import Collection

from seisgis.inventory.read.values.citations import uncited
from seisgis.inventory.read.values.labels import parse_yes_no, whole_label
from seisgis.inventory.read.values.remarks import is_affirmed
from seisgis.schema.evidence import LIFTED, LIFTINGS, WORST_TAG_FIRST
from seisgis.text.typed import Fault, Warned, is_unknown

_OTHER_NAMES = {
    re.compile("紅色?[、/及或與]?黃(?:單|色危險標誌)"): "紅單及黃單",
    re.compile("黃色?[、/及或與]?紅(?:單|色危險標誌)"): "黃單及紅單",
    re.compile("紅色危險標[誌示]"): "紅單",
    re.compile("黃色危險標[誌示]"): "黃單",
    re.compile("海沙屋|高氯離子(?:混凝土)?(?:建築?物)?"): "海砂屋",
}
_TAG = re.compile("|".join(WORST_TAG_FIRST))
_MAY_MATTER = re.compile("[紅黃]單|危險標|海[砂沙]屋|高氯離子|解除")
_BREAK = re.compile(r"[,;。|、:()\[\]【】→]|(?<=解除)(?=後?改)|(?<=解除列管)(?=後?改)")
# A tag may carry its earthquake: 921黃單.
_ONE = rf"(?:\d{{3,4}}(?:地震)?)?(?:{_TAG.pattern})"
_TAGS = f"{_ONE}(?:[及與和/]?{_ONE})*"
_LISTING = re.compile(f"[原曾已]?(?:列管|張貼|列)?為?{_TAGS}(?:列管)?")
_RELISTING = re.compile(f"[後並現]?(?:改[列貼判]?|降|轉)為?{_TAGS}(?:列管)?")
_LIFTING = re.compile(
    f"原?(?:{_TAGS})?(?:列管)?(?:[業現]?已經?)?(?:公告)?解除(?:列管)?(?:{_TAGS})?(?:列管)?"
)
_ENDING = re.compile("解除|解[列管]|撤[銷除]|註銷|取消")
# In a remark, 解除 may be of a mortgage or a lease.
_OF_A_LISTING = re.compile(r"解除(?:列管|$|\W)")
_DOUBT = re.compile(
    r"疑(?!慮)|[待似?]|可能|應[該非無]|[鑑認判]定中|[檢複][測驗查]中|據[稱說]|[自聲]稱"
)
_NO_TAG = ("未列管", "無列管", "非列管", "未張貼", "無標示")

Reading = str | Warned | Fault | None


def parse_hazard_tag(folded: str, *, denial_lifts: bool = False) -> Reading:
    """A cell of the tag column: the worst tag that stands, or else one of `LIFTINGS`."""
    if is_unknown(folded):
        return None
    if parse_yes_no(folded) is False or folded in _NO_TAG:
        return LIFTED if denial_lifts else None
    # Here 紅 or "red" is a tag too, where it heads the cell.
    head = _BREAK.split(folded)[0]
    text = _with_usual_names(folded)
    if text == folded and (tag := whole_label(head, "hazard_tag")):
        text = tag + folded.removeprefix(head)
    found = _read(text)
    if found is None:
        is_only_denied = _TAG.search(text) and not (_ENDING.search(text) or _DOUBT.search(text))
        return None if is_only_denied else Fault.UNRECOGNISED
    return found


def tag_in_remark(folded: str) -> Warned | None:
    """The worst tag that a remark leaves standing. Remarks lift no tag of another cell."""
    if not _MAY_MATTER.search(folded):
        return None
    text = _with_usual_names(folded)
    found = _read(text)
    if found is None:
        is_unclear = _OF_A_LISTING.search(text) or (_TAG.search(text) and _DOUBT.search(text))
        return Warned(None, Fault.UNCLEAR_REMARK) if is_unclear else None
    if isinstance(found, Warned):
        return found
    return None if found in LIFTINGS else Warned(found, Fault.TAG_FROM_TEXT)


def _with_usual_names(folded: str) -> str:
    for other, usual in _OTHER_NAMES.items():
        folded = other.sub(usual, folded)
    return folded


def _read(text: str) -> str | Warned | None:
    if whole := _read_whole(text):
        return whole
    named = {found[0] for found in _TAG.finditer(text) if is_affirmed(text, found)}
    fault = Fault.TAG_NOT_LIFTED if _ENDING.search(text) else Fault.TAG_FROM_TEXT
    return Warned(_worst(named), fault) if named else None


def _read_whole(text: str) -> str | Warned | None:
    """A history in which every clause is a known wording, such as 紅單解除，改列黃單."""
    clauses = _BREAK.split((uncited(text) or "").replace(" ", ""))
    standing: set[str] = set()
    lifted: set[str] = set()
    named: set[str] = set()
    is_relisted = False
    for clause in filter(None, clauses):
        before, named = named, set(_TAG.findall(clause))
        if _LIFTING.fullmatch(clause):
            ended = named or before or lifted or set(WORST_TAG_FIRST)
            standing, lifted, is_relisted = standing - ended, lifted | ended, False
        elif (is_relisted := bool(_RELISTING.fullmatch(clause))) or _LISTING.fullmatch(clause):
            standing |= named
        else:
            return None
    if standing:
        is_clear = not lifted or (is_relisted and standing == named)
        return _worst(standing) if is_clear else Warned(_worst(standing), Fault.TAG_NOT_LIFTED)
    return next((lifting for lifting, ended in LIFTINGS.items() if lifted >= set(ended)), None)


def _worst(tags: Collection[str]) -> str:
    return min(tags, key=WORST_TAG_FIRST.index)
