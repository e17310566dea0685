"""GML as GDAL may see it: the features, without any reference to a schema, file or address."""

import re
from io import TextIOWrapper
from pathlib import Path
from xml.sax import SAXParseException
from xml.sax.saxutils import XMLGenerator
from xml.sax.xmlreader import AttributesImpl

import defusedxml.sax
from defusedxml import DefusedXmlException

from seisgis.errors import SeisgisError
from seisgis.untrusted.files import MOST_NESTING, SNIFFED_BYTES

_KEPT = ("id", "fid", "srsDimension", "dimension", "count", "cs", "ts", "decimal", "uom", "nil")
_ROOT = "FeatureCollection"


def write_plain(utf8: Path, target: Path, file: str) -> None:
    try:
        with utf8.open("rb") as source, target.open("w", encoding="utf-8") as sink:
            defusedxml.sax.parse(source, _Copier(sink, file), forbid_dtd=True)
    except DefusedXmlException:
        raise SeisgisError("files.refers_outside", file=file) from None
    except SAXParseException as error:
        raise SeisgisError("files.bad_xml", file=file, line=error.getLineNumber()) from None


class _Copier(XMLGenerator):
    def __init__(self, sink: TextIOWrapper, file: str) -> None:
        super().__init__(sink, "utf-8")
        self.file, self.depth = file, 0

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        self.depth += 1
        if self.depth > MOST_NESTING:
            raise SeisgisError("files.too_deep", file=self.file, limit=MOST_NESTING)
        if self.depth == 1:
            super().startElement(_ROOT, AttributesImpl({"xmlns:gml": "http://www.opengis.net/gml"}))
            self.characters(" " * SNIFFED_BYTES)
            return
        kept = {key: text for key, text in attrs.items() if key.rpartition(":")[2] in _KEPT}
        if found := re.search(r"(?i)epsg\D.*?(\d{4,6})$", attrs.get("srsName", "")[:200]):
            # Only the longer spellings promise the registry's order of axes.
            is_long = re.search("^urn:|/def/crs/", found.string)
            kept["srsName"] = ("urn:ogc:def:crs:EPSG::" if is_long else "EPSG:") + found[1]
        super().startElement(name, AttributesImpl(kept))

    def endElement(self, name: str) -> None:
        self.depth -= 1
        super().endElement(name if self.depth else _ROOT)

    def processingInstruction(self, target: str, data: str) -> None:
        """Left out, since one can name a style sheet."""
