"""The lines of a run's cards in one language, and which of them each building gets."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from string import Formatter

from seisgis.engine.arrays import Mask
from seisgis.publish.card import owner
from seisgis.publish.card.rules import Rule, sections
from seisgis.publish.card.values import Value, is_known
from seisgis.publish.credits import credits, notices
from seisgis.publish.facts import Facts
from seisgis.publish.phrasing import Words
from seisgis.publish.row_groups import CHOSEN
from seisgis.schema.findings import Manifest
from seisgis.settings import Agency
from seisgis.wording import Language, say, subject, template


@dataclass(frozen=True)
class Line:
    section: str
    label: str | None
    text: str  # with placeholders
    rule: Rule


def lines(chosen: Iterable[str], lang: Language) -> list[Line]:
    """Every line that a card may hold. `chosen` are the user's own columns."""
    own = [Line("casework", name, f"{{{CHOSEN}{n}}}", Rule()) for n, name in enumerate(chosen)]
    return _worded(sections(), lang) + own


def owner_lines(lang: Language) -> list[Line]:
    """Every line that an owner's sheet may hold."""
    return _worded(owner.sections(), lang)


def _worded(by_section: Mapping[str, Sequence[Rule]], lang: Language) -> list[Line]:
    return [
        Line(
            section,
            say(f"columns.{rule.column}", lang) if rule.column else None,
            template(rule.key, lang) if rule.key else f"{{{rule.column}}}",
            rule,
        )
        for section, rules in by_section.items()
        for rule in rules
    ]


def contact(agency: Agency, lang: Language) -> list[tuple[str, str]]:
    """Whom to ask, as labels and values. What an owner cannot do without is a marked blank."""
    words, given = subject("owner", lang)["agency"], agency.model_dump()
    needed = ("name",) if agency.email else ("name", "phone")
    return [
        (words[key], value or words["blank"])
        for key, value in given.items()
        if value or key in needed
    ]


def as_of(manifest: Manifest) -> str:
    """The day on which the run judged ages and deadlines."""
    # The first release kept it among its settings.
    return manifest.get("as_of") or manifest["settings"]["programmes"]["as_of"]


def applies(card: Sequence[Line], facts: Facts, values: Mapping[str, Value]) -> list[Mask]:
    """For each line, the buildings whose card holds it."""
    known = {name: is_known(value) for name, value in values.items()}
    masks = []
    for line in card:
        mask = line.rule.when(facts)
        for _, placeholder, _, _ in Formatter().parse(line.text):
            if placeholder in known:
                mask = mask & known[placeholder]
        masks.append(mask)
    return masks


def headings(lang: Language) -> dict[str, str]:
    """The sections that have a heading. The others open the card."""
    return subject("card", lang)["heading"]


def constants(manifest: Manifest, ranked: int, lang: Language) -> dict[str, str]:
    """The placeholders that are the same on every card of a run."""
    settings = manifest["settings"]
    same = {
        "ranked": f"{ranked:,}",
        "edition": str(settings["edition"]),
        "as_of": Words(lang).date(as_of(manifest)),
    }
    if scenario := manifest.get("scenario"):
        same |= {"fault": Words(lang).fault(scenario), "magnitude": f"{scenario['magnitude']:.1f}"}
    return same


def closing(manifest: Manifest, lang: Language) -> dict[str, list[str]]:
    """The sections that end every card."""
    made = say("card.made", lang, date=Words(lang).date(manifest["created"]))
    return {
        "correct": [say("card.correct_owner", lang), say("card.correct_staff", lang)],
        "sources": [*notices(manifest, lang), made, *credits(manifest, lang)],
    }
