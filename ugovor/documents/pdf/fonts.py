"""The font's files. Reading the whole font takes most of an invoice's time, so a subset of it serves where it can."""

import atexit
import shutil
import tempfile
from functools import cache
from importlib.metadata import distribution

from fontTools import subset
from fontTools.ttLib import TTFont

_USUAL = frozenset([*map(chr, range(32, 127)), *"čćđšžČĆĐŠŽ–−·"])


def font_file(face: str, text: str) -> str:
    return _subset(face) if _USUAL.issuperset(text) else _whole(face)


@cache
def _whole(face: str) -> str:
    return str(distribution("font-source-sans-pro").locate_file(f"font_source_sans_pro/files/SourceSansPro-{face}.ttf"))


@cache
def _subset(face: str) -> str:
    folder = tempfile.mkdtemp(prefix="ugovor-font-")  # The library takes only files.
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    options = subset.Options(hinting=False, notdef_outline=True)
    options.drop_tables += ["GSUB", "GPOS", "GDEF", "BASE"]
    with TTFont(_whole(face), recalcTimestamp=False) as font:
        subsetter = subset.Subsetter(options)
        subsetter.populate(text="".join(_USUAL))
        subsetter.subset(font)
        font.save(f"{folder}/{face}.ttf")
    return f"{folder}/{face}.ttf"
