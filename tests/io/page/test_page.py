import base64

import pytest

from gpseg.commands.segment.formats import FORMATS, Export, ExportOptions
from tests.browser import CHROMIUM, opened
from tests.transcriptions import fitted

NAME = "<img src=x onerror=alert(1)> {{sound}} {{data}} & 曲"

# What reaches each ear after a choice, when the original is a constant 1 and the synthesis 2.
EARS = """(async () => {
  const context = new OfflineAudioContext(2, 128, 8000), playing = mixer;
  const sides = context.createChannelMerger(2);
  [1, 2].forEach((offset, side) => {
    const source = new ConstantSourceNode(context, { offset });
    source.connect(sides, 0, side);
    source.start();
  });
  mixer = { splitter: context.createChannelSplitter(2), merger: context.createChannelMerger(2) };
  sides.connect(mixer.splitter);
  mixer.merger.connect(context.destination);
  document.querySelector("[value=%s]").click();
  mixer = playing;
  const heard = await context.startRendering();
  return [0, 1].map((ear) => heard.getChannelData(ear)[64]);
})()"""

# When each channel of the embedded sound first rises.
ONSETS = """(async () => {
  const page = atob("%s"), bytes = Uint8Array.from(page, (letter) => letter.charCodeAt(0));
  const sound = await new OfflineAudioContext(2, 1, 24000).decodeAudioData(bytes.buffer);
  const rise = (side) => sound.getChannelData(side).findIndex((x) => Math.abs(x) > 0.05);
  return [rise(0) / 24000, rise(1) / 24000];
})()"""


@pytest.fixture
def page(tmp_path):
    transcription, recording = fitted(tmp_path / f"{NAME}.wav", start_s=0.1)
    FORMATS["html"].write(
        tmp_path / "x.html", Export(transcription, recording, {}, ExportOptions())
    )
    return tmp_path / "x.html"


def test_the_name_stays_text_and_nothing_is_linked(page):
    text = page.read_text("utf-8")
    assert text.count("&lt;img src=x onerror=alert(1)&gt; {{sound}} {{data}} &amp; 曲") == 2
    assert "<img" not in text and "://" not in text


@pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium")
def test_the_page_in_a_browser(page, tmp_path):
    with opened(page, tmp_path / "profile") as tab:
        tab.wait_for("document.querySelector('audio')?.readyState >= 3")
        assert tab.value("document.querySelector('h1').textContent") == NAME
        assert tab.value("audio.duration") == pytest.approx(2.1, abs=0.01)
        sound = page.read_text("utf-8").split('id="sound">')[1].split("<")[0].strip()
        assert tab.value(ONSETS % sound) == pytest.approx([0.1, 0.1], abs=0.005)

        x = tab.click("#roll", across=0.6)
        assert tab.value("audio.currentTime") == pytest.approx(0.587 * 2.1, abs=0.02)
        assert tab.value("$('playhead').getBoundingClientRect().x") == pytest.approx(x, abs=2)
        assert tab.value("$('clock').textContent") == "0:01.3 / 0:02.2"
        picture = tab.call("Page.captureScreenshot")["data"]
        (tmp_path / "page.png").write_bytes(base64.b64decode(picture))

        tab.click("#play")
        tab.wait_for(f"audio.currentTime > 1.4 && $('playhead').offsetLeft > {x + 20}")
        for choice, ears in (("original", [1, 1]), ("resynthesis", [2, 2]), ("both", [1, 2])):
            assert tab.value(EARS % choice) == ears

        kinds = [event["method"] for event in tab.events]
        assert "Runtime.exceptionThrown" not in kinds and "Log.entryAdded" not in kinds
        sent = [e["params"]["request"]["url"] for e in tab.events if "request" in e["params"]]
        assert [url for url in sent if not url.startswith(("data:", "blob:"))] == [page.as_uri()]
