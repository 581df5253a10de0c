"""An engraved score as a PDF file. Typst puts Verovio's drawings on pages, under their title."""

import html
import re
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from gpseg.base.errors import OutputError, warn
from gpseg.io.files import temporary_folder
from gpseg.io.score import engraving, fonts

# The title reaches Typst as a value, and never as markup. One too long for its line is shrunk.
_DOCUMENT = """
#let (title, count, width, height, margin) = sys.inputs
#let (width, height, margin) = (width, height, margin).map(mm => float(mm) * 1mm)
#set document(title: title, date: none)
#set page(width: width, height: height, margin: 0pt)
#set text(font: ("STIXGeneral", "DejaVu Sans"), ligatures: false)
#let fitted(size, words) = context {
  let share = (width - 4 * margin) / calc.max(measure(text(size, words)).width, 1pt)
  text(size * calc.min(1, 0.99 * share), words)
}
#for number in range(1, int(count) + 1) {
  page({
    place(image(str(number) + ".svg", width: width, height: height, fit: "contain"))
    place(top + center, dy: margin, fitted(if number == 1 { 20pt } else { 10pt }, title))
    if number > 1 { place(top + right, dx: -margin, dy: margin, text(10pt, str(number))) }
  })
}
"""


def write_pdf(path: Path, musicxml: str, title: str) -> None:
    """Write the score. The computer's own fonts are used only for letters that ours lack."""
    import typst

    pages = engraving.Engraver(musicxml).pages()
    width_mm, height_mm = engraving.PAPERS_MM[engraving.paper()]
    values = {"title": title, "count": len(pages), "width": width_mm, "height": height_mm}
    inputs = {name: str(value) for name, value in values.items()}
    words = "".join(text for page in pages for text in re.findall(">([^<]+)</tspan>", page))
    letters = set(filter(str.isprintable, title + html.unescape(words)))
    lacking = _lacking(letters, [(font, 0) for font in fonts.text_fonts()])
    with temporary_folder() as folder:
        for number, page in enumerate(pages, 1):
            (folder / f"{number}.svg").write_text(page, "utf-8")
        (folder / "signs.otf").write_bytes(fonts.music_font(pages))
        for font in fonts.text_fonts():
            shutil.copyfile(font, folder / font.name)
        (folder / "score.typ").write_text(_DOCUMENT, "utf-8")
        found = typst.Fonts(bool(lacking), include_embedded_fonts=False, font_paths=[folder])
        faces = [(Path(face.path), face.index) for face in found.fonts() if face.path]
        if lacking := _lacking(lacking, faces):
            warn(
                f"no font on this computer has {' '.join(sorted(lacking)[:8])}, so the PDF has "
                "gaps there; install one, such as Noto, or give another --title"
            )
        try:
            compiler = typst.Compiler(folder / "score.typ", font_paths=found)
            inputs["margin"] = str(engraving.MARGIN_MM)
            compiler.compile(output=folder / "score.pdf", sys_inputs=inputs, pdf_tags=False)
        except typst.TypstError as error:
            raise OutputError(f"cannot make the PDF: {error.message}; write sheet") from None
        shutil.copyfile(folder / "score.pdf", path)


def _lacking(letters: set[str], faces: Iterable[tuple[Path, int]]) -> set[str]:
    """The letters that are in none of the faces, each a file and its number in that file."""
    from fontTools.ttLib import TTFont, TTLibError

    for path, number in faces:
        if not letters:
            break
        with suppress(OSError, TTLibError), TTFont(path, fontNumber=number, lazy=True) as face:
            codes = {} if "LastResort" in path.name else face.getBestCmap() or {}
            letters = {letter for letter in letters if ord(letter) not in codes}
    return letters
