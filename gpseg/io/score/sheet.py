"""An engraved score as one web page of A4 sheets, which holds all that it needs."""

import html
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from gpseg.base import progress
from gpseg.base.errors import ConfigError, OutputError
from gpseg.io.score.musicxml import Player, to_musicxml
from gpseg.io.text import write_lines
from gpseg.music.score import Score

# Verovio's lengths are tenths of a millimetre. The page is A4 at 4/5, for staves about 6 mm high.
_OPTIONS = {
    "pageWidth": 2520,
    "pageHeight": 3400,
    "pageMarginLeft": 110,
    "pageMarginRight": 110,
    "pageMarginTop": 90,
    "pageMarginBottom": 40,
    "header": "none",
    "footer": "none",
    "spacingSystem": 10,
    "spacingStaff": 9,
    "svgViewBox": True,
    "svgFormatRaw": True,
    "xmlIdSeed": 1,  # so that the same score gives the same file
}
_PAGE = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
body {{ margin: 0; background: #ddd; color: black; }}
section {{ max-width: 210mm; margin: 5mm auto; background: white; }}
section > svg {{ display: block; width: 100%; }}
h1 {{ height: 11mm; margin: 0; padding-top: 9mm; overflow: hidden;
  font: 17pt serif; text-align: center; }}
@page {{ size: A4; margin: 0; }}
@media print {{
  body {{ background: none; }}
  section {{ width: 205mm; margin: 0 auto; }}
  section + section {{ break-before: page; padding-top: 10mm; }}
}}
</style>
{pages}
</html>"""


def check_engraver() -> None:
    """Raise ConfigError unless Verovio is installed."""
    if find_spec("verovio") is None:
        raise ConfigError(
            "the format sheet needs Verovio: pip install 'gpseg[sheet]', "
            "or write musicxml and open that in a notation program"
        )


def engrave(
    score: Score, program: int, players: Sequence[Player] = (), /, **options: object
) -> list[str]:
    """The pages as SVG. ``options`` are Verovio's, and replace those of an A4 sheet."""
    check_engraver()
    import verovio

    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit()
    toolkit.setOptions(_OPTIONS | options)
    if not toolkit.loadData(to_musicxml(score, "", program, players)):
        raise OutputError("Verovio could not engrave the score; write musicxml instead")
    return [toolkit.renderToSVG(page + 1) for page in range(toolkit.getPageCount())]


def write_sheet(
    path: Path, score: Score, title: str, program: int, players: Sequence[Player] = ()
) -> None:
    """Write the page. The arguments are those of `to_musicxml`."""
    with progress.step("engraving"):
        first, *others = engrave(score, program, players)
    title = html.escape(title)
    pages = [f"<section>{page}</section>" for page in (f"<h1>{title}</h1>{first}", *others)]
    write_lines(path, [_PAGE.format(title=title, pages="\n".join(pages))])
