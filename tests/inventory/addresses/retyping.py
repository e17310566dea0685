"""Addresses as different people would type them. Nothing here comes from the parser."""

import random
from dataclasses import dataclass

DIGITS = "零一二三四五六七八九"
FULL_WIDTH = str.maketrans("0123456789-F", "０１２３４５６７８９－Ｆ")


@dataclass(frozen=True)
class Parts:
    county: str
    town: str
    village: str
    road: str
    section: int | None
    lane: int | None
    alley: int | None
    number: int
    sub: int | None

    @property
    def street(self):
        section = f"{DIGITS[self.section]}段" if self.section else ""
        lane = f"{self.lane}巷" if self.lane else ""
        return self.road + section + lane + (f"{self.alley}弄" if self.alley else "")


def spoken(number):
    """105 as 一百零五, 12 as 十二."""
    text = ""
    for digit, unit in zip(f"{number:04}", ("千", "百", "十", ""), strict=True):
        text += DIGITS[int(digit)] + unit if digit != "0" else "零"
    while "零零" in text:
        text = text.replace("零零", "零")
    text = text.strip("零")
    return text[1:] if text.startswith("一十") else text


def retyped(parts, rng: random.Random, *, may_omit_town=False):
    def maybe(text, chance=0.5):
        return text if rng.random() < chance else ""

    def digit_by_digit(number):
        return "".join("〇一二三四五六七八九"[int(digit)] for digit in str(number))

    numeral = rng.choices([str, spoken, digit_by_digit], [8, 1, 1])[0]
    number = f"{numeral(parts.number)}號"
    if parts.sub:
        forms = ["{}之{}號", "{}號之{}"] + (["{}-{}號", "{}號-{}"] if numeral is str else [])
        number = rng.choice(forms).format(numeral(parts.number), numeral(parts.sub))
    floor = rng.randint(2, 21)
    floors = [
        f"{floor}樓",
        f"{spoken(floor)}樓之3",
        f"{floor}F",
        f"{floor}F-1",
        "B1",
        "地下室",
        "(A棟)",
    ]
    # After 號之5, a floor needs a mark between them to be read by anyone.
    gap = "" if number.endswith("號") else rng.choice([" ", "，"])
    has_town = not may_omit_town or rng.random() < 0.9
    pieces = [
        maybe(rng.choice(["115", "11561", "115008"]), 0.2),
        maybe(parts.county, 0.8),
        parts.town if has_town else "",
        maybe(parts.village + maybe(f"{rng.randint(1, 30):0{rng.choice([1, 3])}}鄰"), 0.3),
        parts.road,
        f"{rng.choice([parts.section, DIGITS[parts.section]])}段" if parts.section else "",
        f"{numeral(parts.lane)}巷" if parts.lane else "",
        f"{numeral(parts.alley)}弄" if parts.alley else "",
        number + maybe(gap + rng.choice(floors)),
    ]
    text = maybe(" ", 0.15).join(filter(None, pieces))
    for usual, variant in ("臺台", "莊庄", "市巿"):
        text = text.replace(usual, maybe(variant, 0.3) or usual)
    if "經貿二路" in text:
        text = text.replace("二路", maybe("2路") or "二路")
    return maybe(text.translate(FULL_WIDTH), 0.25) or text


def invented(rng: random.Random):
    county, town, village = rng.choice(
        [
            ("臺北市", "士林區", "福林里"),
            ("臺南市", "東區", "崇學里"),
            ("高雄市", "路竹區", "竹南里"),
        ]
    )
    lane = rng.choice([None, rng.randint(1, 1200)])
    return Parts(
        county,
        town,
        village,
        rng.choice(
            ["試驗路", "三重假街", "八里莊路", "臨空街", "市集大道", "虛構十二街", "五樓橋路"]
        ),
        rng.choice([None, rng.randint(1, 9)]),
        lane,
        lane and rng.choice([None, rng.randint(1, 60)]),
        rng.randint(1, 1500),
        rng.choice([None, None, rng.randint(1, 40)]),
    )
