import random

import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seisgis.addresses.column import parse_column
from seisgis.addresses.parser import parse
from seisgis.addresses.spelling import from_chinese
from tests.inventory.addresses.retyping import invented, retyped, spoken

FRAGMENTS = [
    *"0123456789０５一二十百〇之號巷弄衖段路街樓鄰里臨附至、，；~- ()（）BF\n|:\ue000?²٣",
    *["臺北市", "士林區", "福林里", "試驗路", "整編為", "地號", "12", "105", "號之", "地下"],
]
jumbles = st.lists(st.sampled_from(FRAGMENTS), max_size=14).map("".join)


def doors(text):
    return [
        f"{door.street}{door.number}"
        + (f"之{door.sub}" if door.sub else "")
        + (f"~{door.last}" if door.last else "")
        for door in parse(text).doors
        if door.number is not None
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("111台北市士林區福林里3鄰試驗路4段１２巷五弄7-1號5樓之2", "試驗路四段12巷5弄7之1"),
        ("三重區八德假路一百零五號", "八德假路105"),
        ("試驗路88號之7", "試驗路88之7"),
        ("試驗路88號之7三樓", "試驗路88之7"),
        ("試驗路88號-1，4樓", "試驗路88之1"),
        ("試驗路88號5樓之1", "試驗路88"),
        ("試驗路88號B1樓之12", "試驗路88"),
        ("試驗路88號2、3樓", "試驗路88"),
        ("試驗路88", "試驗路88"),
        ("試驗路38巷臨1-3號", "試驗路38巷臨1之3"),
        ("臨空街3號", "臨空街3"),
        ("試驗2路正假巷8號", "試驗二路正假巷8"),
        ("七股區假寮３３之５號", "假寮33之5"),
        ("七股區大埕里大埕9999號", "大埕9999"),
        ("延平鄉桃源村4鄰9999號", "桃源9999"),
        ("士林區已廢里試驗路1號", "試驗路1"),
        ("高雄市路竹區試驗路1號", "試驗路1"),
        ("試驗路四段340、342號", "試驗路四段340 試驗路四段342"),
        ("試驗路340號342號地下室", "試驗路340 試驗路342"),
        ("試驗路8號及20號（假大樓）", "試驗路8 試驗路20"),
        ("試驗路2至6號1至5樓", "試驗路2 試驗路4 試驗路6"),
        ("試驗路1號至3之1號", "試驗路1 試驗路3 試驗路3之1"),
        ("試驗路1~2號", "試驗路1 試驗路2"),
        ("試驗路29之1、2號；31之1號", "試驗路29之1 試驗路29之2 試驗路31之1"),
        ("試驗路5之1、7號", "試驗路5之1 試驗路7"),
        ("試驗路5之1至5之3號", "試驗路5之1 試驗路5之2 試驗路5之3"),
        ("試驗路5之1、之2號", "試驗路5之1 試驗路5之2"),
        ("試驗路5號之1、之2", "試驗路5之1 試驗路5之2"),
        ("試驗路5之1號，之12號及之13", "試驗路5之1 試驗路5之12 試驗路5之13"),
        ("試驗路五之一、之二號", "試驗路5之1 試驗路5之2"),
        ("試驗路5-1、-2號", "試驗路5之1 試驗路5之2"),
        ("試驗路5號、之1、7號", "試驗路5 試驗路5之1 試驗路7"),
        ("試驗路5號之1~之3", "試驗路5之1 試驗路5之2 試驗路5之3"),
        ("試驗路五之一至之三號", "試驗路5之1 試驗路5之2 試驗路5之3"),
        ("試驗路29號之1、2、3", "試驗路29之1 試驗路29之2 試驗路29之3"),
        ("試驗路29號之1至3", "試驗路29之1 試驗路29之2 試驗路29之3"),
        ("試驗路5號之1、0900000000", "試驗路5之1"),
        ("試驗路5號之1、10巷2號", "試驗路5之1 試驗路10巷2"),
        ("試驗路5號之1、之2三樓", "試驗路5之1 試驗路5之2"),
        ("試驗路5號3樓之1、之2", "試驗路5"),
        ("試驗路5號B1之1至之3", "試驗路5"),
        ("試驗路8巷2弄1號；8巷3號、4弄5號", "試驗路8巷2弄1 試驗路8巷3 試驗路8巷4弄5"),
        ("試驗路1號、虛構街2號", "試驗路1 虛構街2"),
        ("試驗路74號（整編為虛構街86號）", "虛構街86 試驗路74"),
        ("試驗路62號(其中64號解除列管)", "試驗路62"),
        ("試驗路91~120號", "試驗路91~120"),
        ("試驗路51～100號", "試驗路51~100"),
        ("試驗段四小段0547-0000號", ""),
        ("試驗段901~930地號", ""),
        ("士林區試驗路三段147巷", ""),
    ],
)
def test_the_doors_of_an_address(text, expected):
    assert doors(text) == expected.split()
    assert set(doors(parse(text).shown)) == set(expected.split())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("台北市士林區試驗路１２號五樓之３", "台北市士林區試驗路12號"),
        ("試驗路12號之1 3F 王小姐收", "試驗路12號之1"),
        ("試驗路12號之1、之2 3F 王小姐收", "試驗路12號之1、之2"),
        ("試驗路12號3樓之1、之2", "試驗路12號"),
        ("試驗路30號2樓；試驗路4號；試驗路30號3樓；虛構街1號", "試驗路4、30號；虛構街1號"),
        ("試驗路四段340、342號（1樓解除列管）", "試驗路四段340、342號"),
        ("試驗路74號3樓(整編為虛構街86號3樓)", "試驗路74號（整編為虛構街86號）"),
        ('=HYPERLINK("x")', '=HYPERLINK("x")'),
    ],
)
def test_what_is_shown_has_no_floor_flat_or_remark(text, expected):
    assert parse(text).shown == expected


def test_numerals_up_to_9999():
    assert [from_chinese(spoken(n)) for n in range(1, 10_000)] == list(range(1, 10_000))
    assert [from_chinese(text) for text in ("廿三", "卅", "一〇五", "一○")] == [23, 30, 105, 10]


def test_every_way_of_typing_an_address_gives_the_same_door():
    rng = random.Random(4)
    for _ in range(3000):
        parts = invented(rng)
        text = retyped(parts, rng)
        address = parse(text)
        expected = (parts.town, parts.street, parts.number, str(parts.sub or ""), None)
        assert [(door.area.town, *door[1:]) for door in address.doors] == [expected], text
        assert parse(address.shown).doors == address.doors, text
        assert "樓" not in address.shown.replace(parts.road, ""), text


@settings(max_examples=200)
@given(st.one_of(jumbles, st.text()))
def test_any_text_gives_at_least_one_door_and_a_usable_key(text):
    found = parse(text).doors
    assert found
    assert all(door.street and ";" not in door.street for door in found if door.number is not None)


def test_a_whole_column_is_read_as_each_address_would_be():
    rng = random.Random(5)
    texts = [retyped(invented(rng), rng) for _ in range(1000)]
    endings = ["", "5號", "3巷12之1號", "2弄7-4號三樓之2", "１２號"]
    texts += [
        "".join(rng.choices(FRAGMENTS, k=rng.randint(0, 4))) + rng.choice(endings)
        for _ in range(4000)
    ]
    texts += [None, texts[0]]
    shown, table = parse_column(pa.array(texts))
    plain = [None if text is None else parse(text) for text in texts]
    assert shown.to_pylist() == [address and address.shown for address in plain]
    assert [tuple(row.values()) for row in table.to_pylist()] == [
        (owner, "|".join(door.area), *door[1:])
        for owner, address in enumerate(plain)
        for door in (address.doors if address else ())
    ]
