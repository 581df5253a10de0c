"""The fonts of an engraved score: one of musical signs, and those that hold its words."""

import io
import re
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree


def _folder_of(package: str) -> Path:
    """Where a package is installed, without the time that importing it would take."""
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(f"No module named {package!r}", name=package)
    return Path(spec.origin).parent


MUSIC_FONT = "Leipzig"
RESOURCES = _folder_of("verovio") / "data"
SIGNS = re.compile("[\ue000-\uf8ff]")  # where the Standard Music Font Layout puts them


def text_fonts() -> list[Path]:
    """Fonts that come with Matplotlib: STIX, which is like Times, and DejaVu for more scripts."""
    folder = _folder_of("matplotlib") / "mpl-data/fonts/ttf"
    return [*sorted(folder.glob("STIXGeneral*.ttf")), folder / "DejaVuSans.ttf"]


def music_font(texts: Iterable[str]) -> bytes:
    """An OpenType font of the musical signs in these texts, made from Verovio's outlines."""
    from fontTools.fontBuilder import FontBuilder
    from fontTools.pens.t2CharStringPen import T2CharStringPen
    from fontTools.svgLib.path import parse_path

    codes = {f"{ord(sign):04X}" for text in texts for sign in SIGNS.findall(text)}
    boxes = ElementTree.parse(RESOURCES / f"{MUSIC_FONT}.xml").getroot()
    outlines, metrics = {".notdef": T2CharStringPen(0, None).getCharString()}, {".notdef": (0, 0)}
    for box in boxes:
        if (code := box.attrib["c"]) in codes:
            metrics[code] = round(float(box.attrib["h-a-x"])), round(float(box.attrib["x"]))
            pen = T2CharStringPen(metrics[code][0], None)
            for path in ElementTree.parse(RESOURCES / MUSIC_FONT / f"{code}.xml").iter("path"):
                parse_path(path.attrib["d"], pen)
            outlines[code] = pen.getCharString()
    font = FontBuilder(int(boxes.attrib["units-per-em"]), isTTF=False)
    font.updateHead(created=0, modified=0)
    font.setupGlyphOrder(list(outlines))
    font.setupCharacterMap({int(code, 16): code for code in list(outlines)[1:]})
    font.setupCFF(MUSIC_FONT, {}, outlines, {})
    font.setupHorizontalMetrics(metrics)
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": MUSIC_FONT, "styleName": "Regular", "psName": MUSIC_FONT})
    font.setupOS2(fsType=0)
    font.setupPost()
    font.save(file := io.BytesIO())
    return file.getvalue()
