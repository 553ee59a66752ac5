"""Drives headless Chromium over its debugging pipe. `PAGE` names a page beside this script, which has `draw(number)`."""

import base64
import itertools
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import frames

FLAGS = ["--headless", "--no-sandbox", "--ignore-gpu-blocklist", "--use-angle=gl-egl", "--hide-scrollbars"]
RENDERER = """(gl => gl.getParameter(gl.getExtension("WEBGL_debug_renderer_info").UNMASKED_RENDERER_WEBGL))
    (document.createElement("canvas").getContext("webgl2"))"""
ANIMATE = """async seconds => {
    for (let start = performance.now(), number = 1; performance.now() - start < seconds * 1000; number++)
        await new Promise(done => requestAnimationFrame(() => done(draw(number))));
}"""
# Less would hold too few of a slow driver's frames.
LEAST_SECONDS = 3


class Browser:
    def __init__(self, profile: str) -> None:
        # Chromium reads descriptor 3 and writes descriptor 4.
        command = ["sh", "-c", 'exec chromium "$@" 3<&0 4>&1 </dev/null >&2', "sh", f"--user-data-dir={profile}"]
        command += [*FLAGS, "--remote-debugging-pipe"]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        self.numbers, self.unread = itertools.count(1), b""
        self.session: dict[str, str] = {}

    def receive(self) -> Any:
        assert self.process.stdout
        while b"\0" not in self.unread:
            self.unread += self.process.stdout.read(1 << 20) or sys.exit("Chromium ended early")
        message, self.unread = self.unread.split(b"\0", 1)
        return json.loads(message)

    def send(self, method: str, arguments: dict[str, object]) -> int:
        assert self.process.stdin
        number = next(self.numbers)
        request = {"id": number, "method": method, "params": arguments, **self.session}
        self.process.stdin.write(json.dumps(request).encode() + b"\0")
        return number

    def call(self, method: str, **arguments: object) -> Any:
        number = self.send(method, arguments)
        return next(reply for reply in iter(self.receive, None) if reply.get("id") == number)["result"]

    def evaluate(self, expression: str) -> Any:
        return self.call("Runtime.evaluate", expression=expression, awaitPromise=True)["result"].get("value")

    def gpu_process(self) -> Any:
        """The process that has the driver."""
        session, self.session = self.session, {}
        processes = self.call("SystemInfo.getProcessInfo")["processInfo"]
        self.session = session
        return next(process for process in processes if process["type"] == "GPU")

    def time_frames(self, seconds: float) -> float:
        """That process's milliseconds of processor time for each frame that is shown.

        The browser shows at most 60 a second. Without that limit the page takes the cores from the driver.
        """
        self.call("Tracing.start", traceConfig={"includedCategories": ["viz"], "excludedCategories": ["*"]})
        start = self.gpu_process()["cpuTime"]
        self.evaluate(f"({ANIMATE})({seconds})")
        used: float = self.gpu_process()["cpuTime"] - start
        self.send("Tracing.end", {})
        shown = 0
        while (message := self.receive()).get("method") != "Tracing.tracingComplete":
            events = message["params"]["value"] if message.get("method") == "Tracing.dataCollected" else []
            shown += sum(event["name"] == "Display::DrawAndSwap" for event in events)
        return used * 1000 / shown

    def peak_megabytes(self) -> float:
        status = Path(f"/proc/{self.gpu_process()['id']}/status").read_text()
        return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 1024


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
                # The first frames compile shaders, and share the cores with the browser's start.
                browser.evaluate(f"({ANIMATE})(2)")
                print(f"each frame: {browser.time_frames(max(seconds, LEAST_SECONDS)):.4f} ms")
            print(f"peak memory: {browser.peak_megabytes():.1f} MB")
        finally:
            browser.process.terminate()
            browser.process.wait()


main(Path(sys.argv[1]), float(sys.argv[2]))
