"""What a letter may say of one building: what is recorded and found, and never an estimate."""

from datetime import date

from seisgis.cases.documents.chosen import Case, Chosen
from seisgis.cases.events import tidy
from seisgis.publish import reasons
from seisgis.publish.phrasing import Words, exact_percent, names_in, score_in_full
from seisgis.publish.shortlists import Building
from seisgis.settings import Funding
from seisgis.tables.places import townships

_RECORDED = ("structure", "storeys", "year_built", "use", "floor_area_m2")


def fields(chosen: Chosen, case: Case, due: date | None, ref: str | None) -> dict[str, str]:
    """The fields of a template. One with nothing to say is empty, and its paragraph goes."""
    words, agency, b = chosen.words, chosen.settings.agency, case.building
    doors = chosen.or_blank(words.address(b["address"]), "address")
    name, step, notice = tidy(b["name"]), request(b), case.last("notified")
    is_running = due is not None and due >= chosen.on
    deadline = words.date(due.isoformat()) if due else ""
    when = words("letters.by_day", day=deadline) if is_running else words("letters.soon")
    return {
        "agency": chosen.or_blank(agency.name, "agency"),
        "agency_address": tidy(agency.address) or "",
        "officer": tidy(agency.contact) or "",
        "phone": tidy(agency.phone) or "",
        "email": tidy(agency.email) or "",
        "contact": chosen.contact(),
        "recipient": words("letters.manager" if b["is_public"] else "letters.owners"),
        "date": words("letters.dated", day=words.date(chosen.on.isoformat())),
        "ref": chosen.or_blank(ref, "ref"),
        "id": tidy(b["id"]) or "",
        "name": name or "",
        "address": chosen.or_blank(postal_address(b), "address"),
        "building": words("letters.named", address=doors, name=name) if name else doors,
        "facts": words.clauses(recorded(b, words)) or words("terms.unknown"),
        "finding": words.sentences(findings(b, words)),
        "request": words(f"letters.request.{step}", when=when if step != "none" else ""),
        "subsidy": _subsidy(b, chosen.settings.funding, words),
        "deadline": deadline,
        "deadline_note": words(f"letters.due.{'running' if is_running else 'past'}", day=deadline)
        * bool(due and step != "none"),
        "earlier_notice": _earlier(notice.on, notice.ref, words) if notice else "",
    }


def postal_address(b: Building) -> str | None:
    """The first door, with the county and district that an inventory often leaves out."""
    if not (door := (b["address"] or "").partition("；")[0]):
        return None
    start = door.lstrip("0123456789 ").replace("台", "臺")
    towns = townships().select(["county", "town"]).to_pydict()
    if start[2:3] in ("縣", "市") and start[:2] in {county[:2] for county in towns["county"]}:
        return door
    places = zip(towns["county"], towns["town"], strict=True)
    has_town = any(start.startswith(town) for county, town in places if county == b["county"])
    return b["county"] + ("" if has_town else b["town"]) + door


def recorded(b: Building, words: Words) -> list[str]:
    def shown(name: str) -> str:
        if name == "year_built":
            return words.year(b[name])
        return words.term(name, b[name]) if isinstance(b[name], str) else f"{b[name]:,.0f}"

    known = (name for name in _RECORDED if b[name] is not None)
    return [words(f"letters.fact.{name}", value=shown(name)) for name in known]


def has_result(b: Building) -> bool:
    return b["basis"] != "estimate" or bool(b["detailed_result"]) or b["status"] == "retrofitted"


def is_only_screened(b: Building) -> bool:
    return not (b["hazard_tag"] or has_result(b))


def request(b: Building) -> str:
    """The next step. That an estimate asks for none clears no building that the city writes to."""
    for flag in ("check_tag_lifted", "check_retrofit_date"):
        if b["action"] == "complete_record" and flag in names_in(b, "flags"):
            return flag
    if b["hazard_tag"] == "紅單":
        return "red_tag"
    is_chosen = b["action"] == "none" and is_only_screened(b)
    return "preliminary_evaluation" if is_chosen else b["action"]


def findings(b: Building, words: Words) -> list[str]:
    """A tag comes first, and a good result is given its grade only if nothing speaks against it."""
    if is_only_screened(b):
        return [words("letters.found.screened")]
    is_clear, tag = b["action"] == "none", b["hazard_tag"]
    found = [name for name, each in reasons.TAGS.items() if each == tag]
    if b["basis"] in ("official", "survey") and b["score"] is not None:
        is_graded = b["grade"] and (is_clear or b["grade"] != "no_concern")
        found += [b["basis"], "graded" if is_graded else "not_cleared"]
    if "forbidden_storey" in names_in(b, "flags"):
        found.append("forbidden")
    if b["detailed_result"] == "fail":
        found.append("failed")
    elif b["detailed_result"] == "pass":
        found.append("passed" if is_clear else "passed_in_vain")
    if b["status"] == "retrofitted":
        found.append("retrofitted" if is_clear else "retrofitted_in_vain")
    values = {"score": score_in_full(b["score"] or 0), "grade": words.term("grade", b["grade"])}
    return [words(f"letters.found.{name}", **values) for name in found]


def _subsidy(b: Building, rules: Funding, words: Words) -> str:
    if b["is_public"] or request(b) == "none":
        return ""
    shares = ("evaluation_share", "retrofit_share", "high_score_share")
    values = {name: exact_percent(getattr(rules, name)) for name in shares} | {
        "over": f"{rules.high_score_over:g}",
        "cap": _exactly(rules.retrofit_cap_ntd, words),
        "townhouse_cap": _exactly(rules.townhouse_cap_ntd, words),
    }
    offered = {
        "evaluation": rules.evaluation_share and b["action"] != "retrofit",
        "retrofit": rules.retrofit_share,
        "high_score": rules.high_score_share != rules.retrofit_share,
        "cap": rules.retrofit_share or rules.high_score_share,
    }
    terms = [words(f"letters.subsidy.{name}", **values) for name, holds in offered.items() if holds]
    return words("letters.subsidy.all", terms=words.clauses(terms)) if terms else ""


def _exactly(ntd: float, words: Words) -> str:
    """450 萬元, unless that would round what an owner is promised."""
    is_round = float(f"{ntd:.3g}") == ntd
    return words.money(ntd) if is_round else words.money_in_full(ntd)


def _earlier(on: date, ref: str | None, words: Words) -> str:
    key = "letters.earlier_with_ref" if ref else "letters.earlier"
    return words(key, day=words.date(on.isoformat()), ref=ref)
