"""The PDF format (ISO 32000), as far as letters need it: numbered objects, streams, and an embedded font.

The libraries cut the font down again for every document, which alone takes longer than a whole letter may.
"""

import hashlib
import zlib
from functools import lru_cache
from typing import NamedTuple

from ugovor.documents.pdf.fonts import Weight, cut, face

_HEADER = b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n"
_MOST_IN_A_MAP = 100  # The standard's limit on one list of a character map.


class File:
    def __init__(self) -> None:
        self._objects: list[bytes] = []

    def add(self, body: str | bytes) -> str:
        """Returns the reference by which other objects name it."""
        self._objects.append(body.encode("ascii") if isinstance(body, str) else body)
        return f"{len(self._objects)} 0 R"

    def reference_after(self, count: int) -> str:
        """That of the object which will be added after `count` others."""
        return f"{len(self._objects) + count + 1} 0 R"

    def add_font(self, weight: Weight, letters: frozenset[str]) -> str:
        """Text in it is written by `encoded`."""
        font = _embedded(weight, letters)
        measures = face(weight)
        descriptor = self.add(
            f"<< /Type /FontDescriptor /FontName /{font.name} /Flags 4 /ItalicAngle 0 /StemV 80"
            f" /FontBBox [{' '.join(map(str, measures.box))}] /Ascent {measures.ascent} /Descent {measures.descent}"
            f" /CapHeight {measures.cap_height} /FontFile2 {self.add(font.file)} >>"
        )
        glyphs = self.add(
            f"<< /Type /Font /Subtype /CIDFontType2 /BaseFont /{font.name} /FontDescriptor {descriptor}"
            " /CIDSystemInfo << /Registry (Adobe) /Ordering (Identity) /Supplement 0 >>"
            f" /W [{font.widths}] /CIDToGIDMap {self.add(font.to_glyphs)} >>"
        )
        return self.add(
            f"<< /Type /Font /Subtype /Type0 /BaseFont /{font.name} /Encoding /Identity-H"
            f" /DescendantFonts [{glyphs}] /ToUnicode {self.add(font.to_unicode)} >>"
        )

    def whole(self, catalog: str, info: str) -> bytes:
        data = bytearray(_HEADER)
        size = len(self._objects) + 1
        index = f"xref\n0 {size}\n0000000000 65535 f \n"
        for number, body in enumerate(self._objects, start=1):
            index += f"{len(data):010} 00000 n \n"
            data += b"%d 0 obj\n%b\nendobj\n" % (number, body)
        digest = hashlib.sha256(data).hexdigest()[:32]
        trailer = f"trailer\n<< /Size {size} /Root {catalog} /Info {info} /ID [<{digest}> <{digest}>] >>\n"
        return bytes(data) + f"{index}{trailer}startxref\n{len(data)}\n%%EOF\n".encode("ascii")


def stream(data: bytes, entries: str = "") -> bytes:
    packed = zlib.compress(data)
    head = f"<< {entries} /Filter /FlateDecode /Length {len(packed)} >>"
    return b"%b\nstream\n%b\nendstream" % (head.encode("ascii"), packed)


def encoded(text: str) -> str:
    """In hexadecimal digits, so no text can be taken for a command."""
    return f"<{text.encode('utf-16-be').hex()}>"


class _Embedded(NamedTuple):
    name: str
    widths: str
    file: bytes
    to_glyphs: bytes
    to_unicode: bytes  # Lets a reader search and copy the text.


@lru_cache(maxsize=16)
def _embedded(weight: Weight, letters: frozenset[str]) -> _Embedded:
    """A letter's code in the text is its Unicode number, whichever other letters the subset has."""
    font = cut(weight, letters)
    in_order = sorted(letters)
    codes = range(ord(in_order[-1]) + 1)
    return _Embedded(
        name=font.name,
        widths=" ".join(f"{ord(letter)} [{face(weight).widths[letter]}]" for letter in in_order),
        file=stream(font.file, f"/Length1 {len(font.file)}"),
        to_glyphs=stream(b"".join(font.glyphs.get(chr(code), 0).to_bytes(2) for code in codes)),
        to_unicode=stream(_character_map(in_order).encode("ascii")),
    )


def _character_map(letters: list[str]) -> str:
    lines = [
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
        "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def",
        "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
        "1 begincodespacerange <0000> <ffff> endcodespacerange",
    ]
    for start in range(0, len(letters), _MOST_IN_A_MAP):
        some = letters[start : start + _MOST_IN_A_MAP]
        lines.append(f"{len(some)} beginbfchar")
        lines += [f"{encoded(letter)} {encoded(letter)}" for letter in some]
        lines.append("endbfchar")
    lines.append("endcmap CMapName currentdict /CMap defineresource pop end end")
    return "\n".join(lines)
