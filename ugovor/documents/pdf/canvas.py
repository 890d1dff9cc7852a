"""A4 pages to draw on. Places are in millimetres from the top left corner, and the sizes of type in points."""

from collections.abc import Sequence
from datetime import date

from ugovor.documents.pdf.file import File, encoded, stream
from ugovor.documents.pdf.fonts import USUAL, Face, Weight, face

Colour = tuple[int, int, int]
PAGE_WIDTH = 210
PAGE_HEIGHT = 297
POINTS_IN_MM = 72 / 25.4
_LINE_MM = 0.2
_DOTS_IN_MODULE = 4  # A viewer that smooths an image then blurs only the edge of a bar.


class Type:
    """The size, weight and colour of a text."""

    def __init__(self, size: float, colour: Colour, *, bold: bool = False) -> None:
        self.size = size
        self.weight: Weight = "Semibold" if bold else "Regular"
        self.line_height = size * 0.45
        self.command = f"/{self.weight} {size:.2f} Tf {_rgb(colour)} rg"

    @property
    def face(self) -> Face:
        return face(self.weight)

    def width(self, printable: str) -> float:
        return self.face.width(printable) * self.size / 1000 / POINTS_IN_MM


class Canvas:
    def __init__(self) -> None:
        self._pages: list[list[str]] = []  # The commands of each.
        self._images: list[bytes] = []
        self._letters: dict[Weight, set[str]] = {"Regular": set(), "Semibold": set()}

    @property
    def pages(self) -> int:
        return len(self._pages)

    def add_page(self) -> None:
        self._pages.append([f"{_LINE_MM * POINTS_IN_MM:.2f} w"])

    def text(self, left: float, baseline: float, printable: str, type: Type) -> None:
        self._letters[type.weight].update(printable)
        self._pages[-1].append(f"BT {type.command} {_place(left, baseline)} Td {encoded(printable)} Tj ET")

    def line(self, left: float, right: float, level: float, colour: Colour) -> None:
        self._pages[-1].append(f"{_rgb(colour)} RG {_place(left, level)} m {_place(right, level)} l S")

    def box(self, left: float, top: float, width: float, height: float, colour: Colour) -> None:
        size = f"{width * POINTS_IN_MM:.2f} {height * POINTS_IN_MM:.2f}"
        self._pages[-1].append(f"{_rgb(colour)} rg {_place(left, top + height)} {size} re f")

    def modules(self, left: float, top: float, width: float, height: float, rows: Sequence[str]) -> None:
        """A barcode, as an image of one bit a dot. `1` is black."""
        dots_across = len(rows[0]) * _DOTS_IN_MODULE
        dots_down_a_row = round(dots_across * height / width / len(rows))
        row_bytes = (dots_across + 7) // 8
        image = b""
        for row in rows:
            dots = row.replace("0", "0" * _DOTS_IN_MODULE).replace("1", "1" * _DOTS_IN_MODULE)
            padded = dots.ljust(8 * row_bytes, "0")
            image += int(padded, 2).to_bytes(row_bytes) * dots_down_a_row
        entries = (
            f"/Type /XObject /Subtype /Image /Width {dots_across} /Height {dots_down_a_row * len(rows)}"
            " /ColorSpace /DeviceGray /BitsPerComponent 1 /Decode [1 0]"
        )
        size = f"{width * POINTS_IN_MM:.3f} 0 0 {height * POINTS_IN_MM:.3f}"
        self._pages[-1].append(f"q {size} {_place(left, top + height)} cm /Image{len(self._images)} Do Q")
        self._images.append(stream(image, entries))

    def pdf(self, title: str, made_on: date) -> bytes:
        file = File()
        fonts = [f"/{weight} {file.add_font(weight, USUAL | used)}" for weight, used in self._letters.items()]
        images = [f"/Image{number} {file.add(image)}" for number, image in enumerate(self._images)]
        resources = file.add(f"<< /Font << {' '.join(fonts)} >> /XObject << {' '.join(images)} >> >>")
        contents = [file.add(stream("\n".join(commands).encode("ascii"))) for commands in self._pages]
        parent = file.reference_after(len(contents))
        paper = f"[0 0 {_place(PAGE_WIDTH, 0)}]"
        pages = [
            file.add(f"<< /Type /Page /Parent {parent} /MediaBox {paper} /Resources {resources} /Contents {each} >>")
            for each in contents
        ]
        file.add(f"<< /Type /Pages /Kids [{' '.join(pages)}] /Count {len(pages)} >>")
        catalog = file.add(f"<< /Type /Catalog /Pages {parent} /Lang (hr) >>")
        marked_as_unicode = encoded("\N{BYTE ORDER MARK}" + face("Regular").printable(title))
        info = file.add(f"<< /Title {marked_as_unicode} /CreationDate (D:{made_on:%Y%m%d}000000Z) >>")
        return file.whole(catalog, info)


def _place(left: float, top: float) -> str:
    return f"{left * POINTS_IN_MM:.2f} {(PAGE_HEIGHT - top) * POINTS_IN_MM:.2f}"


def _rgb(colour: Colour) -> str:
    red, green, blue = colour
    return f"{red / 255:.3f} {green / 255:.3f} {blue / 255:.3f}"
