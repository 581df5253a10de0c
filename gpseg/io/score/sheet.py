"""An engraved score as one web page, which holds all that it needs and runs no script."""

import html
from pathlib import Path

from gpseg.io.score import engraving
from gpseg.io.text import write_lines

_PHONE_STAVES = 14  # the width of a row, so that a staff is 26 pixels high on a screen of 390
_PAGE = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
body {{ margin: 0; background: #ddd; color: black; font-family: {fonts}; }}
section {{ position: relative; max-width: {width_mm}mm; margin: 5mm auto; background: white; }}
.engraving {{ display: block; width: 100%; }}
h1 {{ margin: 0; font-size: 20pt; font-weight: normal; text-align: center; }}
section > h1, section > p {{ position: absolute; inset: 3% 6% auto; margin: 0;
  overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }}
section > p {{ text-align: right; }}
main {{ display: none; padding: 16px 8px; background: white; overflow-wrap: anywhere; }}
main > .engraving {{ margin-top: 12px; }}
@media screen and (max-width: 600px) {{
  section {{ display: none; }}
  main {{ display: block; }}
}}
@page {{ size: {paper}; margin: 0; }}
@media print {{
  body {{ background: none; }}
  section {{ width: 99%; margin: 0 auto; }}
  section + section {{ break-before: page; }}
}}
</style>
{body}
</html>"""


def write_sheet(path: Path, musicxml: str, title: str) -> None:
    """Write the score twice: as sheets of paper, and in short rows that a phone shows instead."""
    title, paper = html.escape(title), engraving.paper()
    engraver = engraving.Engraver(musicxml)
    rows = engraver.systems(_PHONE_STAVES)
    body = [rows.shared]
    for number, page in enumerate(engraver.pages(), 1):
        head = f"<h1>{title}</h1>" if number == 1 else f"<p>{number}</p>"
        body.append(f"<section>{head}{page}</section>")
    body += [f"<main><h1>{title}</h1>", *rows.drawings, "</main>"]
    style = {"fonts": engraving.TEXT_FONTS, "width_mm": engraving.PAPERS_MM[paper][0]}
    write_lines(path, [_PAGE.format(title=title, paper=paper, body="\n".join(body), **style)])
