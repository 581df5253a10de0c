"""Engraved pages: the PDF as pypdf reads it, the sheet, and the systems for a screen."""

import re
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import pypdf
import pytest

import gpseg
from gpseg.io.score import engraving
from gpseg.io.score.musicxml import to_musicxml
from gpseg.io.score.pdf import write_pdf
from gpseg.io.score.sheet import write_sheet
from tests.pieces import written
from tests.transcriptions import note

TEMPO = """<direction><direction-type><metronome><beat-unit>quarter</beat-unit>
<per-minute>90</per-minute></metronome></direction-type></direction>"""
B_FLAT = """<harmony><root><root-step>B</root-step><root-alter>-1</root-alter></root>
<kind text="m7">minor-seventh</kind></harmony>"""


def song(bars=1, parts=1, word="la"):
    """MusicXML with a chord symbol, a note and a word in every bar."""
    note = (
        "<note><pitch><step>C</step><octave>5</octave></pitch><duration>4</duration>"
        f"<type>whole</type><lyric><text>{word}</text></lyric></note>"
    )
    opening = f"<attributes><divisions>1</divisions></attributes>{TEMPO}"
    music = "".join(
        f'<measure number="{n + 1}">{opening * (n == 0)}{B_FLAT}{note}</measure>'
        for n in range(bars)
    )
    listed = "".join(f'<score-part id="P{n}"><part-name/></score-part>' for n in range(parts))
    played = "".join(f'<part id="P{n}">{music}</part>' for n in range(parts))
    return f"<score-partwise><part-list>{listed}</part-list>{played}</score-partwise>"


@pytest.fixture(autouse=True)
def _usual_paper(monkeypatch):
    monkeypatch.delenv("PAPERSIZE", raising=False)
    monkeypatch.delenv("LC_PAPER", raising=False)


def size_mm(page):
    return [round(float(points) * 25.4 / 72) for points in page.mediabox[2:]]


def test_a_pdf_has_numbered_pages_of_text_and_outlines(tmp_path):
    title = 'Ça #panic("x") *Привет* <b>'
    write_pdf(tmp_path / "x", song(160, word="Dvořák"), title)
    file = pypdf.PdfReader(tmp_path / "x")
    texts = [page.extract_text() for page in file.pages]
    assert file.metadata.title == title
    assert all(title in text for text in texts)
    assert texts[1].endswith("2")
    assert "".join(texts).count("Dvořák") == "".join(texts).count("m7") == 160
    assert "\ueca5" in texts[0]  # the tempo's crotchet
    assert size_mm(file.pages[0]) == [210, 297]
    assert not file.pages[0].images


def test_save_gives_the_same_pdf_every_time(tmp_path, monkeypatch):
    monkeypatch.setenv("PAPERSIZE", "letter")
    notes = [note(n / 2, n / 2 + 0.5, 60 + n) for n in range(8)]
    for name in "ab":
        gpseg.save(notes, tmp_path / f"{name}.pdf")
    assert (tmp_path / "a.pdf").read_bytes() == (tmp_path / "b.pdf").read_bytes()
    assert size_mm(pypdf.PdfReader(tmp_path / "a.pdf").pages[0]) == [216, 279]


def test_a_letter_that_no_font_has_is_named(tmp_path):
    with pytest.warns(gpseg.GpsegWarning, match="\U0003134a"):  # among the rarest Han characters
        write_pdf(tmp_path / "x", song(word="\U0003134a"), "x")


@pytest.mark.parametrize(("parts", "least_mm", "most_mm"), [(1, 6.9, 7.1), (17, 3.5, 4.7)])
def test_every_staff_is_on_the_page_at_a_size_to_read(parts, least_mm, most_mm):
    page = engraving.Engraver(song(parts=parts)).pages()[0]
    height = float(ElementTree.fromstring(page).get("viewBox").split()[3])
    lines = [int(y) for y in re.findall(r'<path d="M\d+ (\d+) L\d+ \1"', page)]
    assert len(lines) == 5 * parts
    assert least_mm < (lines[4] - lines[0]) * 297 / height < most_mm
    assert lines[-1] < 0.88 * height


def test_systems_name_each_bar_once_and_share_their_glyphs():
    rows = engraving.Engraver(song(30)).systems(14)
    drawings = [ElementTree.fromstring(drawing) for drawing in rows.drawings]
    bars = [g.get("data-bar") for drawing in drawings for g in drawing.iterfind(".//*[@data-bar]")]
    assert bars == [str(n) for n in range(30)]
    assert re.findall('data-at="([^"]*)"', "".join(rows.drawings)) == [
        str(4 * n) for n in range(30)
    ]
    assert len(drawings) > len(engraving.Engraver(song(30)).systems(28).drawings) > 1
    used = set(re.findall('href="#([^"]*)"', "".join(rows.drawings)))
    assert used == set(re.findall('<g id="([^"]*)"', rows.shared)) != set()


@pytest.mark.parametrize("write", [write_sheet, write_pdf])
def test_any_thread_engraves_the_same_file(tmp_path, write):
    write(tmp_path / "main", song(), "x")
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda name: write(tmp_path / name, song(), "x"), "ab"))
    assert len({path.read_bytes() for path in tmp_path.iterdir()}) == 1


def test_a_row_drops_its_silent_staves_but_never_its_chords():
    rest = '<note><rest measure="yes"/><duration>4</duration></note>'
    text = re.sub("<note>.*?</note>", rest, song(12, parts=2))
    text = text.replace(
        "<part-name/>", "<part-name>A</part-name><part-abbreviation>A</part-abbreviation>"
    )
    top, start, lower = text.partition('<part id="P1">')
    (page,) = engraving.Engraver(top + start + lower.replace(B_FLAT, "").replace(TEMPO, "")).pages()
    assert page.count('class="harm"') == 12 < page.count('class="staff"') < 24


def test_the_tempo_stands_above_the_chords():
    (page,) = engraving.Engraver(song()).pages()
    (tempo_y,), (chord_y,) = (
        re.findall(rf'<text x="\d+" y="(\d+)"(?:(?!</text>).)*{words}', page)
        for words in ("= 90", "m7")
    )
    assert int(tempo_y) < int(chord_y)


def test_a_banjo_has_its_first_string_at_the_top():
    music = written([(0, 1, 64), (1, 1, 67)], program=106)
    (page,) = engraving.Engraver(to_musicxml(music.score, "")).pages()
    frets = {fret: int(y) for y, fret in re.findall(r'<text x="\d+" y="(\d+)"[^/]*>(\d)<', page)}
    assert frets["2"] < frets["0"]
