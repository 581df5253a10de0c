"""Headless Chromium, driven over its DevTools pipe."""

import json
import os
import shutil
import subprocess
import time
from contextlib import contextmanager

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)

_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    " --disable-component-update --disable-sync --remote-debugging-pipe --window-size=1200,750"
)


class Tab:
    def __init__(self, process):
        self.events = []
        self._process, self._unread, self._count, self._session = process, b"", 0, {}
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", **target, flatten=True)
        for domain in ("Network", "Runtime", "Log"):
            self.call(f"{domain}.enable")

    def call(self, method, **params):
        self._count += 1
        request = {"id": self._count, "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(request).encode() + b"\0")
        while True:
            while b"\0" not in self._unread:
                self._unread += (more := self._process.stdout.read(1 << 16))
                assert more, "the browser has gone"
            text, self._unread = self._unread.split(b"\0", 1)
            message = json.loads(text)
            if message.get("id") == self._count:
                return message["result"]
            self.events.append(message)

    def value(self, code):
        answer = self.call(
            "Runtime.evaluate", expression=code, returnByValue=True, awaitPromise=True
        )
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def wait_for(self, condition):
        deadline = time.monotonic() + 60
        while not self.value(condition):
            assert time.monotonic() < deadline, condition
            time.sleep(0.05)

    def click(self, selector, across=0.5):
        """Clicks as a user does, and gives the x of the click."""
        box = self.value(f"document.querySelector('{selector}').getBoundingClientRect().toJSON()")
        x, y = round(box["x"] + across * box["width"]), round(box["y"] + box["height"] / 2)
        for kind in ("mousePressed", "mouseReleased"):
            self.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=1)
        return x


@contextmanager
def opened(page, profile):
    flags = [*_FLAGS.split(), f"--user-data-dir={profile}"]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)  # it will not start as root without
    # The pipe is file descriptors 3 and 4.
    command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 >/dev/null 2>&1', "sh", CHROMIUM, *flags]
    with subprocess.Popen(command, 0, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            tab = Tab(process)
            tab.call("Page.navigate", url=page.as_uri())
            yield tab
        finally:
            process.terminate()
