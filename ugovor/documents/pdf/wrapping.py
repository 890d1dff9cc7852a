"""Breaking text into lines that fit."""

from collections.abc import Sequence

from ugovor.documents.pdf.canvas import Type


def wrapped(text: str, type: Type, width: float) -> list[str]:
    """The lines are printable. A word is broken only when it is wider than a whole line."""
    text = type.face.printable(text)
    if type.width(text) <= width:
        return [text] if text else []
    space = type.width(" ")
    lines: list[str] = []
    room = 0.0
    for word in text.split():
        for piece in _pieces(word, type, width):
            needed = type.width(piece)
            if lines and space + needed <= room:
                lines[-1] += f" {piece}"
                room -= space + needed
            else:
                lines.append(piece)
                room = width - needed
    return lines


def _pieces(word: str, type: Type, width: float) -> list[str]:
    if type.width(word) <= width:
        return [word]
    pieces = [""]
    for letter in word:
        if pieces[-1] and type.width(pieces[-1] + letter) > width:
            pieces.append("")
        pieces[-1] += letter
    return pieces


def cut_short(texts: Sequence[str], type: Type, width: float, most_lines: int) -> list[str]:
    """The longest texts lose their ends first, and each keeps at least a line."""
    blocks = [wrapped(text, type, width) for text in texts]
    while sum(map(len, blocks)) > max(most_lines, len(blocks)):
        longest = max(blocks, key=len)
        longest.pop()
        while type.width(f"{longest[-1]}…") > width:
            longest[-1] = longest[-1][:-1]
        longest[-1] += "…"
    return [line for block in blocks for line in block]
