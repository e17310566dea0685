"""What a free remark says of the building itself, and not in denial or of its neighbour."""

import re

_NEGATION = "(?:沒有?|無|非|未|不|免|排除|[□☐] ?)"
# No space or colon links: in 頂樓加蓋:無 紅單 the denial has been spent.
_LINK = "(?:[是為屬於有含設置曾被遭經已列入管張貼見0-9]|發現|任何|涉及|[鑑判認]定|登記|地震)*"
# One denial can cover a list of like things: 非輻射屋、海砂屋.
_HAZARDS = "紅單|黃單|海砂屋|輻射屋|輻射鋼筋|[凶兇]宅|事故屋|危樓|傾斜屋"
_ADDITIONS = "頂樓加蓋|違建|違章建築|(?:其他)?增建|陽臺外推|夾層"
_AND = "以及|[及或與和暨]"
_LIST = (
    f"(?:(?:{_HAZARDS}|{_ADDITIONS}|騎樓)(?:{_AND})"
    f"|(?:{_HAZARDS})[、/]?(?={_HAZARDS})|(?:{_ADDITIONS})[、/](?={_ADDITIONS}))*"
)
_OTHER_BUILDING = (
    "(?:[鄰他別][棟房屋戶宅]|[緊毗相]鄰|鄰[近接]|隔壁棟?|對面|對街|附近|[周週]邊|旁邊|原拆除)"
    "(?:[之的]|建築?物|大樓|房屋|公寓|社區)*"
)
# Lookaheads, since one wording can start inside another.
_DENIAL = re.compile(f"(?=({_NEGATION}{_LINK}{_LIST}))")
# A neighbour heads its clause. In 傾斜壓到鄰房被貼紅單 the tag is the building's own.
_ELSEWHERE = re.compile(
    r"(?<![^ ,;。|:(])(?=((?:[但惟另其]|本[案棟]|位於|[左右前後東西南北][側方])*"
    f"{_OTHER_BUILDING}(?:[0-9]+號)?:?{_LINK}{_LIST}))"
)
# 不排除, 有無 and 尚未 deny nothing, and 非海砂屋、黃單 may well have a yellow tag.
_NO_DENIAL = re.compile("(?:[不未非難有是尚暫還]|無法|[不未]能|難以)$")
_TWO_STATEMENTS = re.compile("[非不].*[屋宅][、/][紅黃]單")
_NO = "(?:沒有|無|否|非|不是|未列管|未張貼|no?|false|0|□[是有] ?[■☑][否無])"
_ANSWER = re.compile(
    rf"(?:(?:{_AND})(?:{_HAZARDS})|(?<=單)[、/][紅黃]單)*(?:列管|鑑定|檢測|結果|與否)*\??"
    rf"(?: ?[:=] ?{_NO}(?=$|[ ,;。|、()])|[ (-]*{_NO}(?=$|[,;。|、)]))"
    r"|(?:建築?物|大樓)?[之的]?(?:旁邊?|隔壁|對面|附近)(?=$|[,;。|)])"
)
_TAKEN_DOWN = re.compile(r"[ :(]*已(?:全部)?拆除(?:完[畢成])?\)?(?=$|[;。|])")
# 無紅單解除紀錄 denies the lifting, and in 海砂屋:無紅單:有 the denial answers another question.
_OUTLIVES_DENIAL = re.compile("[之的]?(?:列管)?(?:解除|撤銷)|:[有是]")


def mentions(folded: str, word: str) -> bool | None:
    """True where a remark names a part of the building. Silence is unknown, not no."""
    named = (
        is_affirmed(folded, found) and not _TAKEN_DOWN.match(folded, found.end())
        for found in re.finditer(word, folded)
    )
    return any(named) or None


def is_affirmed(folded: str, named: re.Match[str]) -> bool:
    """False only on a known wording, so that any doubt takes the cautious side."""
    if _ANSWER.match(folded, named.end()):
        return False
    if _reaching(_ELSEWHERE, folded, named):
        return False
    return bool(_OUTLIVES_DENIAL.match(folded, named.end())) or all(
        _NO_DENIAL.search(folded, 0, start) or _TWO_STATEMENTS.search(folded, start, named.end())
        for start in _reaching(_DENIAL, folded, named)
    )


def _reaching(wording: re.Pattern[str], folded: str, named: re.Match[str]) -> list[int]:
    """Where those wordings start that run on to the thing named."""
    return [
        found.start()
        for found in wording.finditer(folded)
        if found.start() < named.start() <= found.end(1)
    ]
