"""MusicXML engraved as SVG by Verovio: as pages to print, or as single systems for a screen."""

import base64
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count

from gpseg.base import progress
from gpseg.base.errors import OutputError
from gpseg.io.score.fonts import MUSIC_FONT, RESOURCES, music_font

TEXT_FONTS = "STIXGeneral, Times New Roman, Times, serif"  # Verovio spaces text as if it were Times
PAPERS_MM = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}
MARGIN_MM, HEAD_MM = 13, 24  # at the sides and the foot; at the head, which holds the title

_STAFF_UNITS = 72  # a staff's height, in Verovio's unit of length
_LARGEST_STAFF_MM = 7.0
_STYLE = """<style>
.engraving { fill: currentColor; }
.engraving ellipse, .engraving path, .engraving polygon, .engraving polyline, .engraving rect {
  stroke: currentColor; }
.engraving .tempo, .engraving .harm { font-weight: bold; }
.engraving .dir, .engraving .dynam, .engraving .mNum { font-style: italic; }
.engraving [font-family=Leipzig] { font-weight: normal; font-style: normal; }
</style>"""
_OPTIONS = {
    "font": MUSIC_FONT,
    "header": "none",
    "footer": "none",
    "spacingSystem": 8,
    "spacingStaff": 9,
    "spacingBraceGroup": 9,
    "spacingBracketGroup": 9,
    "minLastJustification": 0.5,
    "smuflTextFont": "none",
    "svgViewBox": True,
    "svgFormatRaw": True,
    "svgRemoveXlink": True,
    "xmlIdSeed": 1,  # so that the same score gives the same file
}
_PAGE = re.compile(
    r'<defs>(?P<glyphs>.*?)</defs>.*?<svg class="definition-scale"[^>]*(?P<box> viewBox="[^"]*")'
    r"[^>]*>(?P<body>.*?)</svg>",
    re.DOTALL,
)
# Verovio's names for things, and the groups that draw nothing.
_NEEDLESS = re.compile(
    r"<g [^>]*/>|<g [^>]*placeholder[^>]*>.*?</g>"
    r'|(?<=<g) id="(?P<name>[^"]*)"|(?<=<tspan) id="[^"]*"'
)
_GLYPH_NAME = re.compile(r'((?:<g id="|<use href="#)[0-9A-F]{4})-\w+')  # less the page's own name
_STYLED = re.compile(r'<g (?!class="[^"]*">)|<g class="(tempo|harm|dir|dynam|mNum)"')


@dataclass(frozen=True)
class Systems:
    """A score for a web page.

    Attributes:
        shared: HTML to put once in the page: the glyphs and styles that the drawings use.
        drawings: An ``<svg>`` for each system, which scales to any width and is drawn in the
            colour of the text. Each bar is a ``<g data-bar="N">``, from 0 for the first written.
            Each note and rest is a ``<g data-at="Q">``, Q crotchets after the score's start.
    """

    shared: str
    drawings: Sequence[str]


def paper() -> str:
    """``a4``, or ``letter`` if the variable PAPERSIZE or LC_PAPER asks for it."""
    is_american = re.search("_(US|CA|MX)", os.environ.get("LC_PAPER", ""))
    name = os.environ.get("PAPERSIZE", "letter" if is_american else "a4").strip().lower()
    return name if name in PAPERS_MM else "a4"


def pages(musicxml: str) -> list[str]:
    """Whole pages of `paper`, each an SVG document with room at its head for a title."""
    width_mm, height_mm = PAPERS_MM[paper()]
    staves = _staves(musicxml)
    # The more staves, the smaller each is: a system must fit a page, with room for ledger lines.
    staff_mm = min(max(_LARGEST_STAFF_MM - 0.45 * (staves - 1), 4.6), max(80 / staves, 3.5))
    lengths_mm = {"pageWidth": width_mm, "pageHeight": height_mm, "pageMarginTop": HEAD_MM}
    lengths_mm |= {f"pageMargin{side}": MARGIN_MM for side in ("Left", "Right", "Bottom")}
    options = {name: round(mm * _STAFF_UNITS / staff_mm) for name, mm in lengths_mm.items()}
    options |= {"justifyVertically": True, "shrinkToFit": True}
    return [
        _svg(box, f"{_STYLE}<defs>{''.join(glyphs)}</defs>{body}")
        for box, glyphs, body in _engrave(musicxml, options)
    ]


def systems(musicxml: str, width_staves: float) -> Systems:
    """The score in rows that are ``width_staves`` times as wide as a staff is high.

    13 suits a phone, and 26 is as on paper.
    """
    options = {"pageWidth": round(width_staves * _STAFF_UNITS), "systemMaxPerPage": 1}
    options |= {f"pageMargin{side}": 20 for side in ("Left", "Right", "Top", "Bottom")}
    options |= {"adjustPageHeight": True, "pageHeight": 60_000}
    used: set[str] = set()
    drawings, bars = [], count()
    for box, glyphs, body in _engrave(musicxml, options, is_timed=True):
        used.update(glyphs)
        body = re.sub('<g class="measure"', lambda _: f'<g data-bar="{next(bars)}"', body)
        drawings.append(_svg(box, _ungrouped(body)))
    font = font_face(drawings)
    hidden = '<svg width="0" height="0" style="position:absolute" aria-hidden="true">'
    return Systems(f"{_STYLE}{font}{hidden}<defs>{''.join(sorted(used))}</defs></svg>", drawings)


def font_face(drawings: Sequence[str]) -> str:
    """HTML that gives a browser the signs within the drawings' text, such as a tempo's note."""
    font = base64.b64encode(music_font(drawings)).decode()
    source = f"url(data:font/otf;base64,{font})"
    return f"<style>@font-face {{ font-family: {MUSIC_FONT}; src: {source}; }}</style>"


def _staves(musicxml: str) -> int:
    """The number of staves in a system."""
    extra = sum(int(number) - 1 for number in re.findall(r"<staves>(\d+)", musicxml))
    return max(musicxml.count("<score-part ") + extra, 1)


def _engrave(
    musicxml: str, options: Mapping[str, int], is_timed: bool = False
) -> Iterator[tuple[str, list[str], str]]:
    """For each page: its ``viewBox`` attribute, the glyphs that it uses, and what it draws."""
    import verovio

    verovio.enableLog(verovio.LOG_OFF)
    verovio.setDefaultResourcePath(str(RESOURCES))  # which each thread has to be told
    toolkit = verovio.toolkit()
    toolkit.setOptions({**_OPTIONS, **options})
    with progress.step("engraving"):
        if not toolkit.loadData(musicxml):
            raise OutputError("Verovio could not engrave the score; write musicxml instead")
        moments = toolkit.renderToTimemap({"includeRests": True}) if is_timed else []
        places = {
            name: f' data-at="{round(moment["qstamp"], 3):.10g}"'
            for moment in moments
            for name in (*moment.get("on", ()), *moment.get("restsOn", ()))
        }
        total = toolkit.getPageCount()
        for number in progress.track(range(1, total + 1), total):
            svg = _GLYPH_NAME.sub(r"\1", toolkit.renderToSVG(number))
            if page := _PAGE.search(svg):
                glyphs = re.findall("<g .*?</g>", page["glyphs"], re.DOTALL)
                body = _NEEDLESS.sub(lambda found: places.get(found["name"], ""), page["body"])
                yield page["box"], glyphs, body


def _svg(box: str, content: str) -> str:
    start = f'<svg xmlns="http://www.w3.org/2000/svg" class="engraving" font-family="{TEXT_FONTS}"'
    return f"{start}{box}>{content}</svg>"


def _ungrouped(body: str) -> str:
    """The same drawing, without the groups that neither move, style nor name their content."""
    is_kept: list[bool] = []

    def tag(match: re.Match[str]) -> str:
        if match[0] == "</g>":
            return match[0] * is_kept.pop()
        is_kept.append(bool(_STYLED.match(match[0])))
        return match[0] * is_kept[-1]

    return re.sub(r"<g\b[^>]*>|</g>", tag, body)
