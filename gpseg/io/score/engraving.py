"""MusicXML engraved as SVG by Verovio: as pages to print, or as single systems for a screen."""

import base64
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any

from gpseg.base import progress
from gpseg.base.errors import OutputError
from gpseg.io.score.fonts import MUSIC_FONT, RESOURCES, music_font
from gpseg.io.score.house_style import as_songbook

# Verovio spaces text as if it were Times, so these are all like that.
TEXT_FONTS = "STIXGeneral, Times New Roman, Times, Liberation Serif, FreeSerif, serif"
PAPERS_MM = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}
MARGIN_MM, HEAD_MM = 13, 24  # at the sides and the foot; at the head, which holds the title

_FAILURE = "Verovio could not engrave the score; write musicxml instead"
_STAFF_UNITS = 72  # a staff's height, in Verovio's unit of length
_LARGEST_STAFF_MM = 7.0
_STYLE = """<style>
.engraving { fill: currentColor; }
.engraving ellipse, .engraving path, .engraving polygon, .engraving polyline, .engraving rect {
  stroke: currentColor; }
.engraving .tempo, .engraving .reh { font-weight: bold; }
.engraving .dir, .engraving .dynam, .engraving .mNum { font-style: italic; }
.engraving [font-family=Leipzig] { font-weight: normal; font-style: normal; }
</style>"""
_OPTIONS = {
    "font": MUSIC_FONT,
    "condense": "encoded",
    "systemDivider": "none",
    "header": "none",
    "footer": "none",
    "spacingSystem": 8,
    "spacingStaff": 9,
    "spacingBraceGroup": 9,
    "spacingBracketGroup": 9,
    "justificationBracketGroup": 0,
    "justificationBraceGroup": 0.3,
    "minLastJustification": 0.5,
    "smuflTextFont": "none",
    "svgViewBox": True,
    "svgFormatRaw": True,
    "svgRemoveXlink": True,
    "xmlIdSeed": 1,  # so that the same score gives the same file
}
_ON_PAPER = {"justifyVertically": True, "shrinkToFit": True, "breaksNoWidow": True}
_IN_ROWS = {"systemMaxPerPage": 1, "adjustPageHeight": True}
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
_STYLED = re.compile(r'<g (?!class="[^"]*">)|<g class="(tempo|reh|dir|dynam|mNum)"')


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


class Engraver:
    """A score that Verovio has read, to be laid out at any size."""

    def __init__(self, musicxml: str) -> None:
        # With the seed of the layouts, the names that they make up would repeat those given here.
        toolkit = _loaded(musicxml, {"breaks": "none", "xmlIdSeed": 1 << 30})
        self._mei = as_songbook(toolkit.getMEI({"scoreBased": True}))
        opening = self._mei.partition("</scoreDef>")[0]
        self._staves = max(opening.count("<staffDef "), 1)

    def pages(self) -> list[str]:
        """Whole pages of `paper`, each an SVG document with room at its head for a title."""
        width_mm, height_mm = PAPERS_MM[paper()]
        # The more staves, the smaller each is: a system must fit a page, with its ledger lines.
        staff_mm = max(_LARGEST_STAFF_MM - 0.45 * (self._staves - 1), 4.6)
        staff_mm = max(min(staff_mm, 80 / self._staves), 3.5)
        lengths_mm = {"pageWidth": width_mm, "pageHeight": height_mm, "pageMarginTop": HEAD_MM}
        lengths_mm |= {f"pageMargin{side}": MARGIN_MM for side in ("Left", "Right", "Bottom")}
        size = {name: round(mm * _STAFF_UNITS / staff_mm) for name, mm in lengths_mm.items()}
        return [
            _svg(box, f"{_STYLE}<defs>{''.join(glyphs)}</defs>{body}")
            for box, glyphs, body in self._drawn(size | _ON_PAPER, {})
        ]

    def systems(self, width_staves: float) -> Systems:
        """The score in rows that are ``width_staves`` times as wide as a staff is high.

        14 suits a phone, and 26 is as on paper.
        """
        size = {"pageWidth": round(width_staves * _STAFF_UNITS), "pageHeight": 60_000}
        size |= {f"pageMargin{side}": 20 for side in ("Left", "Right", "Top", "Bottom")}
        used: set[str] = set()
        drawings, bars = [], count()
        for box, glyphs, body in self._drawn(size | _IN_ROWS, self._places):
            used.update(glyphs)
            body = re.sub('<g class="measure"', lambda _: f'<g data-bar="{next(bars)}"', body)
            drawings.append(_svg(box, _ungrouped(body)))
        font = f"url(data:font/otf;base64,{base64.b64encode(music_font(drawings)).decode()})"
        return Systems(
            f"{_STYLE}<style>@font-face {{ font-family: {MUSIC_FONT}; src: {font}; }}</style>"
            '<svg width="0" height="0" style="position:absolute" aria-hidden="true">'
            f"<defs>{''.join(sorted(used))}</defs></svg>",
            drawings,
        )

    @cached_property
    def _places(self) -> dict[str, str]:
        """The attribute ``data-at`` of each note and rest, by Verovio's name for it."""
        moments = _loaded(self._mei, {"breaks": "none"}).renderToTimemap({"includeRests": True})
        return {
            name: f' data-at="{round(moment["qstamp"], 3):.10g}"'
            for moment in moments
            for name in (*moment.get("on", ()), *moment.get("restsOn", ()))
        }

    def _drawn(
        self, options: Mapping[str, int], places: Mapping[str, str]
    ) -> Iterator[tuple[str, list[str], str]]:
        """For each page: its ``viewBox`` attribute, the glyphs that it uses, and what it draws."""
        with progress.step("engraving"):
            toolkit = _loaded(self._mei, options)
            total = toolkit.getPageCount()
            for number in progress.track(range(1, total + 1), total):
                page = _PAGE.search(_GLYPH_NAME.sub(r"\1", toolkit.renderToSVG(number)))
                if not page:
                    raise OutputError(_FAILURE)
                body = _NEEDLESS.sub(lambda found: places.get(found["name"], ""), page["body"])
                yield page["box"], re.findall("<g .*?</g>", page["glyphs"], re.DOTALL), body


def _loaded(text: str, options: Mapping[str, object]) -> Any:
    """A Verovio toolkit that has read MusicXML or MEI."""
    import verovio

    verovio.enableLog(verovio.LOG_OFF)
    verovio.setDefaultResourcePath(str(RESOURCES))  # which each thread has to be told
    toolkit = verovio.toolkit()
    toolkit.setOptions({**_OPTIONS, **options})
    if not toolkit.loadData(text):
        raise OutputError(_FAILURE)
    return toolkit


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
