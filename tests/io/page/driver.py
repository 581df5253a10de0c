"""A page in a browser, worked as a user works it. Its notes are read from what it downloads."""

import csv
import time
from contextlib import contextmanager

import gpseg
from gpseg.commands.writing.formats import FORMATS, Export, ExportOptions
from tests.browser import DESKTOP

# Taps whatever reaches the speakers. `ears()` gives the loudest MIDI pitch in each, or 0 for none.
_MICROPHONE = """{
  const connect = AudioNode.prototype.connect;
  let input, analysers = [];
  AudioNode.prototype.connect = function (target, ...rest) {
    if (target instanceof AudioDestinationNode) {
      if (!input) {
        input = new GainNode(this.context, { channelCount: 2, channelCountMode: "explicit" });
        const sides = connect.call(input, this.context.createChannelSplitter(2));
        const options = { fftSize: 8192, smoothingTimeConstant: 0 };
        const listen = (ear) => connect.call(sides, new AnalyserNode(this.context, options), ear);
        analysers = [0, 1].map(listen);
      }
      connect.call(this, input);
    }
    return connect.call(this, target, ...rest);
  };
  window.ears = () => analysers.map((analyser) => {
    const levels = new Float32Array(4096), wave = new Float32Array(8192);
    analyser.getFloatFrequencyData(levels);
    analyser.getFloatTimeDomainData(wave);
    const hz = (levels.indexOf(Math.max(...levels)) * analyser.context.sampleRate) / 8192;
    return Math.max(...wave) < 1e-3 ? 0 : Math.round(69 + 12 * Math.log2(hz / 440));
  });
}"""


def write(folder, transcription, recording=None, doubtful=(), **options):
    export = Export(transcription, recording, {"doubtful": doubtful}, ExportOptions(**options))
    FORMATS["html"].write(folder / "page.html", export)
    return folder / "page.html"


@contextmanager
def opened(browser, path, device=DESKTOP, script=""):
    """The page in a new profile. It must raise no error, and ask for nothing but itself."""
    with browser.new_context(**device) as context:
        faults = []
        context.add_init_script(_MICROPHONE + script)
        context.on("weberror", lambda error: faults.append(error.error))
        context.on("console", lambda message: message.type == "error" and faults.append(message))
        local = ("data:", "blob:", path.as_uri())
        context.on("request", lambda sent: sent.url.startswith(local) or faults.append(sent.url))
        yield Editor(context.new_page(), path)
        assert not faults


class Editor:
    def __init__(self, page, path):
        self.page, self.path = page, path
        self.load()

    def load(self):
        self.page.goto(self.path.as_uri())
        self.until("!play.disabled && document.getElementById('window').style.width != ''")
        self.drawn()

    def drawn(self):
        frame = "await new Promise(requestAnimationFrame);"
        self.page.evaluate(f"async () => {{ {frame * 2} }}")

    def until(self, condition):
        deadline = time.monotonic() + 30
        while not (value := self.page.evaluate(condition)):
            assert time.monotonic() < deadline, (condition, self.page.evaluate("ears()"))
            time.sleep(0.02)
        return value

    def hears(self, left, right):
        """Waits for a MIDI pitch in each ear; 0 is silence."""
        self.until(f"String(ears()) == '{left},{right}'")

    def press(self, keys):
        for key in keys.split():
            self.page.keyboard.press(key)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def text(self, name):
        return self.page.locator(f"#{name}").text_content()

    def box(self, name):
        return self.page.locator(f"#{name}").bounding_box()

    def time_s(self):
        minutes, seconds = self.text("clock").split(":")
        return 60 * int(minutes) + float(seconds)

    def correct(self, layer="Notes"):
        """Brings out the tools of a layer, and leaves the keys to the roll."""
        if self.button("Correct").get_attribute("aria-pressed") == "false":
            self.button("Correct").dispatch_event("click")
        self.button(layer).dispatch_event("click")
        self.page.locator("#roll").focus()

    def places(self, first):
        """A function from a time and a pitch to a point, measured on the first note's frame."""
        self.correct()
        self.press("Escape Home ArrowRight")
        box = self.box("frame")
        self.press("Escape")
        per_s = box["width"] / (first.offset_s - first.onset_s)
        return lambda time_s, pitch: (
            box["x"] + (time_s - first.onset_s) * per_s,
            box["y"] + (first.pitch_midi - pitch + 0.5) * box["height"],
        )

    def drag(self, start, end, release=True):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=3)
        if release:
            self.page.mouse.up()

    def swipe(self, *fingers):
        """Each finger goes from one point to another."""
        session = self.page.context.new_cdp_session(self.page)
        for share in 0, 0.5, 1:
            points = [
                {"id": i, "x": x + share * (to_x - x), "y": y + share * (to_y - y)}
                for i, ((x, y), (to_x, to_y)) in enumerate(fingers)
            ]
            kind = "touchMove" if share else "touchStart"
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    def download(self, kind):
        with self.page.expect_download() as started:
            self.page.get_by_label(f"Download {kind}", exact=True).dispatch_event("click")
        path = self.path.with_name(started.value.suggested_filename)
        started.value.save_as(path)
        return path

    def music(self):
        """The whole record, as gpseg reads it from the JSON."""
        return gpseg.load_result(self.download("JSON"))

    def notes(self):
        """Onset, offset and pitch of each note in the CSV, to a hundredth of a second."""
        rows = list(csv.reader(self.download("CSV").read_text().splitlines()))[1:]
        return [(round(float(on), 2), round(float(off), 2), int(key)) for on, off, key, *_ in rows]
