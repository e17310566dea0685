"""What the city's scores have taught, in one sentence for the report, the terminal and the app."""

from seisgis.schema.findings import Learning
from seisgis.wording import Language, say


def learning_in_brief(learning: Learning, lang: Language) -> str:
    scores = f"{learning['scores']:,}"
    if not (lesson := learning.get("lesson")):
        return say("learning.lesson.too_few", lang, scores=scores)
    before, after = (f"{miss['mean_error']:.1f}" for miss in (lesson["before"], lesson["after"]))
    outcome = "applied" if learning["applied"] else lesson["verdict"]
    return say(f"learning.lesson.{outcome}", lang, scores=scores, before=before, after=after)
