"""Drives headless Chromium over its debugging pipe. `PAGE` names a page beside this script, which has `draw(number)`."""

import base64
import itertools
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import frames

FLAGS = [
    *["--headless", "--no-sandbox", "--ignore-gpu-blocklist", "--use-angle=gl-egl", "--hide-scrollbars"],
    *["--disable-frame-rate-limit", "--disable-gpu-vsync", "--remote-debugging-pipe"],
]
RENDERER = """(gl => gl.getParameter(gl.getExtension("WEBGL_debug_renderer_info").UNMASKED_RENDERER_WEBGL))
    (document.createElement("canvas").getContext("webgl2"))"""
# The first frames compile shaders, and fill the browser's queue so that the rest come at the rate of its drawing.
TIME_FRAMES = """async seconds => {
    const frame = number => new Promise(done => requestAnimationFrame(() => done(draw(number))));
    let number = 1;
    while (number < 12) await frame(number++);
    const [start, first] = [performance.now(), number];
    while (performance.now() - start < seconds * 1000 || number < first + 20) await frame(number++);
    return (performance.now() - start) / (number - first);
}"""


class Browser:
    def __init__(self, profile: str) -> None:
        # Chromium reads descriptor 3 and writes descriptor 4.
        command = ["sh", "-c", 'exec chromium "$@" 3<&0 4>&1 </dev/null >&2', "sh", f"--user-data-dir={profile}"]
        self.process = subprocess.Popen([*command, *FLAGS], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        self.numbers, self.unread = itertools.count(1), b""
        self.session: dict[str, str] = {}

    def receive(self) -> Any:
        assert self.process.stdout
        while b"\0" not in self.unread:
            self.unread += self.process.stdout.read(1 << 20) or sys.exit("Chromium ended early")
        message, self.unread = self.unread.split(b"\0", 1)
        return json.loads(message)

    def call(self, method: str, **arguments: object) -> Any:
        assert self.process.stdin
        number = next(self.numbers)
        request = {"id": number, "method": method, "params": arguments, **self.session}
        self.process.stdin.write(json.dumps(request).encode() + b"\0")
        return next(reply for reply in iter(self.receive, None) if reply.get("id") == number)["result"]

    def evaluate(self, expression: str) -> Any:
        return self.call("Runtime.evaluate", expression=expression, awaitPromise=True)["result"].get("value")


def main(picture: Path, seconds: float) -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        browser = Browser(profile)
        try:
            target = browser.call("Target.createTarget", url="about:blank")["targetId"]
            browser.session = browser.call("Target.attachToTarget", targetId=target, flatten=True)
            size = {"width": frames.WIDTH, "height": frames.HEIGHT, "deviceScaleFactor": 1, "mobile": False}
            browser.call("Emulation.setDeviceMetricsOverride", **size)
            browser.call("Page.enable")
            browser.call("Page.navigate", url=Path(__file__).resolve().with_name(os.environ["PAGE"]).as_uri())
            next(event for event in iter(browser.receive, None) if event.get("method") == "Page.loadEventFired")
            print("renderer:", browser.evaluate(RENDERER))
            browser.evaluate("draw(0)")
            picture.write_bytes(base64.b64decode(browser.call("Page.captureScreenshot")["data"]))
            if seconds > 0:
                print(f"each frame: {browser.evaluate(f'({TIME_FRAMES})({seconds})'):.4f} ms")
        finally:
            browser.process.terminate()
            browser.process.wait()


main(Path(sys.argv[1]), float(sys.argv[2]))
