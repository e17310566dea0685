"""The Word files that letters are made from: written once, and from then on the city's to edit."""

import io
import re
from difflib import get_close_matches
from functools import lru_cache
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import docx
from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor
from docxtpl import DocxTemplate
from jinja2 import StrictUndefined, TemplateSyntaxError, UndefinedError
from jinja2.sandbox import SandboxedEnvironment

from seisgis.errors import SeisgisError
from seisgis.publish import palette
from seisgis.text.saving import draft_of
from seisgis.wording import Language, say, subject

FOLDER = "templates"
MOST_TEMPLATE_BYTES = 50 << 20

_FONTS = {"ascii": "Times New Roman", "hAnsi": "Times New Roman", "eastAsia": "標楷體"}
_NUMBERS = {"zh-TW": ("taiwaneseCountingThousand", "%1、"), "en": ("decimal", "%1.")}
_USUAL_POINTS = ("facts", "finding", "subsidy", "deadline_note")
_POINTS = {
    "notice": (*_USUAL_POINTS, "contact"),
    "reminder": ("earlier_notice", *_USUAL_POINTS, "done", "contact"),
    "result": (*_USUAL_POINTS, "contact"),
}
_BRACES = re.compile(r"\{\{|\}\}|\{%|%\}|｛｛|｝｝")


def path_of(folder: Path, kind: str, lang: Language) -> Path:
    """The folder's template, which is made if it is not there."""
    path = folder / FOLDER / f"{kind}.{lang}.docx"
    if not path.exists():
        with draft_of(path) as draft:
            _default(kind, lang).save(str(draft))
    return path


class Template:
    """A template is someone else's file, so it runs in Jinja's sandbox."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._jinja = SandboxedEnvironment(undefined=StrictUndefined, autoescape=True)
        # Or docxtpl would compile the template again for each letter.
        vars(self._jinja)["from_string"] = lru_cache(self._jinja.from_string)
        try:
            with ZipFile(path) as parts:
                if sum(part.file_size for part in parts.infolist()) > MOST_TEMPLATE_BYTES:
                    raise ValueError("too large")
            self._saved = path.read_bytes()
            docx.Document(io.BytesIO(self._saved))
        except Exception as error:  # the libraries share no error for a file that is not Word's
            raise SeisgisError("letters.template.not_word", file=path) from error
        # Filled with plain words, it shows the braces that no field accounts for.
        trial = self.filled(dict.fromkeys(subject("letters", "en")["field"], "-"))
        if stray := next(filter(_BRACES.search, lines_of(trial)), None):
            raise SeisgisError("letters.template.syntax", file=path, line=stray[:80])

    def filled(self, fields: dict[str, str]) -> Document:
        """Each field has an English name and a Chinese one, in any template."""
        chinese = subject("letters", "zh-TW")["field"]
        values = fields | {chinese[name]: text for name, text in fields.items()}
        letter = DocxTemplate(io.BytesIO(self._saved))
        try:
            letter.render(values, self._jinja, autoescape=True)
        except Exception as error:
            raise self._fault(error, list(values)) from error
        document: Document = letter.docx
        for paragraph in document.paragraphs:
            if not paragraph.text.strip() and paragraph._p.xpath("./w:pPr/w:numPr"):
                document.element.body.remove(paragraph._p)
        return document

    def _fault(self, error: Exception, known: list[str]) -> SeisgisError:
        if isinstance(error, UndefinedError) and (
            name := re.match(r"'(\w+)' is undef", str(error))
        ):
            nearest = ", ".join(get_close_matches(name[1], known) or known)
            key = "letters.template.unknown_field"
            return SeisgisError(key, file=self.path, name=name[1], nearest=nearest)
        if isinstance(error, TemplateSyntaxError):
            # docxtpl gives the paragraphs from three before the fault.
            around, at = list(getattr(error, "docx_context", [])), min(error.lineno - 1, 3)
            line = "".join(around[at : at + 1]).strip()[:80]
            return SeisgisError("letters.template.syntax", file=self.path, line=line)
        return SeisgisError("letters.template.syntax", file=self.path, line=error)


def lines_of(document: Document) -> list[str]:
    """The text of each paragraph, also in tables and text boxes."""
    paragraphs = document.element.body.iter(qn("w:p"))
    return ["".join(text.text or "" for text in each.iter(qn("w:t"))) for each in paragraphs]


def mark_as_invented(document: Document, notice: str) -> None:
    run = document.add_paragraph().add_run(notice)
    run.bold, run.font.size = True, Pt(12)
    run.font.color.rgb = RGBColor.from_string(palette.WARM[1].removeprefix("#"))
    document.element.body.insert(0, document.paragraphs[-1]._p)


def _default(kind: str, lang: Language) -> Document:
    """A 函: the agency, the addressee, the date and number, then 主旨 and 說明."""
    document, named = _blank(lang), subject("letters", lang)["field"]
    fields = {name: "{{" + (named[name] if lang == "zh-TW" else name) + "}}" for name in named}
    body_pt = 14 if lang == "zh-TW" else 11

    def add(key: str, size_pt: int, *, left: int = 0, hanging: int = 0, before: int = 0) -> Any:
        paragraph = document.add_paragraph()
        paragraph.add_run(say(f"letters.form.{key}", lang, **fields)).font.size = Pt(size_pt)
        spacing = paragraph.paragraph_format
        spacing.left_indent, spacing.first_line_indent = Pt(left + hanging), Pt(-hanging)
        spacing.space_before, spacing.line_spacing = Pt(before), Pt(size_pt * 1.5)
        return paragraph

    add("title", 20).alignment = WD_ALIGN_PARAGRAPH.CENTER
    for number, key in enumerate(("agency_address", "officer", "phone", "email")):
        add(key, 10, left=250, hanging=30, before=6 * (number == 0))
    add("mailed_to", 12)
    add("recipient", body_pt, hanging=4 * body_pt)
    for number, key in enumerate(("date", "ref", "id")):
        add(key, 11, before=6 * (number == 0))
    add(f"subject.{kind}", body_pt, hanging=3 * body_pt, before=8)
    add("explanation", body_pt)
    for key in _POINTS[kind]:
        point = add(f"point.{key}", body_pt, left=body_pt, hanging=2 * body_pt)
        layout = point._p.get_or_add_pPr()
        layout.get_or_add_numPr().get_or_add_ilvl().val = 0
        layout.numPr.get_or_add_numId().val = 1
    add("original", 11, hanging=33, before=8)
    return document


def _blank(lang: Language) -> Document:
    """A4, without the hundreds of styles that python-docx would copy into every letter."""
    document = docx.Document()
    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(25)
    for holder in (document.part, document.part.package):
        for key, link in list(holder.rels.items()):
            if link.reltype.endswith(("stylesWithEffects", "thumbnail", "customXml")):
                del holder.rels[key]
    document.core_properties.author = document.core_properties.comments = ""
    fonts = " ".join(f'w:{script}="{font}"' for script, font in _FONTS.items())
    (style, text), w = _NUMBERS[lang], nsdecls("w")
    document.styles.element[:] = parse_xml(
        f"""<w:styles {w}><w:style w:type="paragraph" w:default="1" w:styleId="Normal">
        <w:name w:val="Normal"/><w:qFormat/><w:pPr><w:spacing w:after="0"/></w:pPr>
        <w:rPr><w:rFonts {fonts}/><w:sz w:val="{28 if lang == "zh-TW" else 22}"/>
        <w:lang w:val="en-GB" w:eastAsia="zh-TW"/></w:rPr></w:style></w:styles>"""
    )[:]
    document.part.numbering_part.element[:] = parse_xml(
        f"""<w:numbering {w}><w:abstractNum w:abstractNumId="0"><w:lvl w:ilvl="0">
        <w:start w:val="1"/><w:numFmt w:val="{style}"/>
        <w:suff w:val="{"nothing" if lang == "zh-TW" else "tab"}"/><w:lvlText w:val="{text}"/>
        </w:lvl></w:abstractNum><w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>
        </w:numbering>"""
    )[:]
    return document
