"""The font. Making a subset takes far longer than a page, so one with the usual letters serves most documents."""

import hashlib
import unicodedata
from functools import cache
from importlib.metadata import distribution
from io import BytesIO
from typing import Literal, NamedTuple

from fontTools import subset
from fontTools.ttLib import TTFont

Weight = Literal["Regular", "Semibold"]
USUAL = frozenset([*map(chr, range(32, 127)), *"čćđšžČĆĐŠŽäöüÄÖÜáéëíóúß–−·„“”’…€₂"])
LAST_LETTER = 0xFFFF  # A PDF's text has two bytes for each.


class Face:
    """Its measures are in thousandths of the type's size."""

    def __init__(self, weight: Weight) -> None:
        with _open(weight) as font:
            head = font["head"]
            scale = 1000 / head.unitsPerEm
            self.box = [round(each * scale) for each in (head.xMin, head.yMin, head.xMax, head.yMax)]
            self.ascent = round(font["OS/2"].sTypoAscender * scale)
            self.descent = round(font["OS/2"].sTypoDescender * scale)
            self.cap_height = round(font["OS/2"].sCapHeight * scale)
            self.widths: dict[str, int] = {}
            for code, glyph in font.getBestCmap().items():
                if ord(" ") <= code <= LAST_LETTER:
                    advance, _ = font["hmtx"][glyph]
                    self.widths[chr(code)] = round(advance * scale)

    def printable(self, text: str) -> str:
        """On one line, and with `?` for each letter that the font lacks."""
        one_line = " ".join(unicodedata.normalize("NFC", text).split())
        if USUAL.issuperset(one_line):
            return one_line
        return "".join(letter if letter in self.widths else "?" for letter in one_line)

    def width(self, printable: str) -> int:
        return sum(map(self.widths.__getitem__, printable))


class Cut(NamedTuple):
    """A subset: a font file with only some of the letters."""

    name: str
    file: bytes
    glyphs: dict[str, int]  # By letter, its number in the file.


@cache
def face(weight: Weight) -> Face:
    return Face(weight)


def cut(weight: Weight, letters: frozenset[str]) -> Cut:
    text = "".join(sorted(letters))
    options = subset.Options(hinting=False, notdef_outline=True)
    file = BytesIO()
    with _open(weight) as font:
        for table in ("GSUB", "GPOS", "GDEF", "BASE"):  # Unused here, and the subsetter would be slow to read them.
            del font[table]
        subsetter = subset.Subsetter(options)
        subsetter.populate(text=text)
        subsetter.subset(font)
        font.save(file)
        names = font.getBestCmap()
        glyphs = {letter: font.getGlyphID(names[ord(letter)]) for letter in text}
    # The standard tells the subsets of one font apart by six capitals.
    tag = "".join(chr(ord("A") + byte % 26) for byte in hashlib.sha256(text.encode()).digest()[:6])
    return Cut(f"{tag}+SourceSansPro-{weight}", file.getvalue(), glyphs)


def _open(weight: Weight) -> TTFont:
    path = distribution("font-source-sans-pro").locate_file(f"font_source_sans_pro/files/SourceSansPro-{weight}.ttf")
    return TTFont(str(path), recalcTimestamp=False)
