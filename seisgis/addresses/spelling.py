"""One spelling for the many ways in which the same address is typed."""

import re
import unicodedata

UNREADABLE = "?"

# NFKC leaves these apart. 巿 (U+5DFF) is another character that only looks like 市.
_VARIANTS = str.maketrans(
    "台巿庄舘脚峯双磘窰鷄塩菓墻羣裏温号楼区县乡镇邻隣〜–—−‐‑─",
    "臺市莊館腳峰雙窯窯雞鹽果牆群裡溫號樓區縣鄉鎮鄰鄰~------",
)
# Household registers keep rare characters in the private-use areas, and other systems
# turn them into question marks or boxes.
_UNREADABLE = re.compile("[\ue000-\uf8ff\U000f0000-\U0010ffff\ufffd□■]")
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f\u200b-\u200f\u2060\ufeff]")

_DIGITS = "零一二三四五六七八九"
_UNITS = {"十": 10, "百": 100, "千": 1000}
_OTHER_FORMS = str.maketrans({"〇": "零", "○": "零", "廿": "二十", "卅": "三十"})
VARIANT_CHARACTERS = "".join(map(chr, _VARIANTS))
NUMERAL = "[〇○零一二三四五六七八九十廿卅百千]"


def fold(text: str) -> str:
    """Text in the form that is compared: plain widths, and one of each variant character."""
    plain = _INVISIBLE.sub("", unicodedata.normalize("NFKC", text))
    return _UNREADABLE.sub(UNREADABLE, plain).translate(_VARIANTS).upper().strip()


def rules() -> dict[str, object]:
    """What the map's ``address.js`` needs to do as this module does."""
    return {
        "variants": {chr(old): chr(new) for old, new in _VARIANTS.items()},
        "unreadable": _UNREADABLE.pattern,
        "invisible": _INVISIBLE.pattern,
    }


def from_chinese(numeral: str) -> int:
    """The value of 一百零五, 一〇五 or 廿三."""
    total = digits = 0
    for character in numeral.translate(_OTHER_FORMS):
        if character in _UNITS:
            total, digits = total + (digits or 1) * _UNITS[character], 0
        else:
            digits = 10 * digits + _DIGITS.index(character)
    return total + digits


def to_chinese(number: int) -> str:
    """A number below 100 as road names write it."""
    tens, ones = divmod(number, 10)
    if not tens:
        return _DIGITS[ones]
    return (_DIGITS[tens] if tens > 1 else "") + "十" + (_DIGITS[ones] if ones else "")
