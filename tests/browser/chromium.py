"""Drives a headless Chromium over its DevTools pipe, which needs no port and no package."""

import base64
import json
import os
import shutil
import subprocess
from pathlib import Path
from typing import Any

from browser import Browser

FLAGS = [
    "--headless",
    "--remote-debugging-pipe",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]

# What would show that a page has failed, or has run something of a model's.
TROUBLES = {"Runtime.exceptionThrown", "Log.entryAdded", "Page.javascriptDialogOpening"}

KEY_CODES = {"Tab": 9, "Enter": 13, "Escape": 27}


class Chromium(Browser):
    """One tab, which fails on any error in its page and on any request but for the page."""

    def __init__(self, profile: Path) -> None:
        program = os.environ.get("CHROMIUM") or shutil.which("chromium")
        if program is None:
            raise SystemExit("no chromium is on PATH, and CHROMIUM names none")
        flags = FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else [])
        # Chromium reads descriptor 3 and writes descriptor 4.
        redirect = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh"]
        self.process = subprocess.Popen(
            [*redirect, program, *flags, f"--user-data-dir={profile}", "about:blank"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
        )
        self.unread, self.sent, self.url = b"", 0, ""
        self.is_loaded = False
        self.session: dict[str, str] = {}
        tab = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **tab)
        for domain in ["Page", "Runtime", "Log", "Network"]:
            self.call(f"{domain}.enable")

    def receive(self) -> Any:
        assert self.process.stdout
        while b"\0" not in self.unread:
            more = self.process.stdout.read(1 << 20)
            assert more, "Chromium has stopped"
            self.unread += more
        text, self.unread = self.unread.split(b"\0", 1)
        message = json.loads(text)
        event = message.get("method")
        assert event not in TROUBLES and "error" not in message, message
        if event == "Network.requestWillBeSent":
            assert message["params"]["request"]["url"] == self.url.split("#")[0], message
        self.is_loaded |= event == "Page.loadEventFired"
        return message

    def call(self, method: str, **params: Any) -> Any:
        assert self.process.stdin
        self.sent += 1
        message = {"id": self.sent, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        while (reply := self.receive()).get("id") != self.sent:
            pass
        return reply["result"]

    def load(self, method: str, **params: Any) -> None:
        self.is_loaded = False
        self.call(method, **params)
        while not self.is_loaded:
            self.receive()

    def open(self, url: str) -> None:
        if url.split("#")[0] == self.url.split("#")[0]:
            self.load("Page.navigate", url="about:blank")
        self.url = url
        self.load("Page.navigate", url=url)

    def reload(self) -> None:
        self.load("Page.reload")

    def evaluate(self, promise: str) -> Any:
        reply = self.call(
            "Runtime.evaluate", expression=promise, awaitPromise=True, returnByValue=True
        )
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def press(self, key: str) -> None:
        text = {"Enter": "\r", "Tab": "", "Escape": ""}.get(key, key)
        code = KEY_CODES.get(key, 0)
        self.call(
            "Input.dispatchKeyEvent", type="keyDown", key=key, text=text, windowsVirtualKeyCode=code
        )
        self.call("Input.dispatchKeyEvent", type="keyUp", key=key)

    def resize(self, width: int, height: int) -> None:
        self.call(
            "Emulation.setDeviceMetricsOverride",
            width=width,
            height=height,
            deviceScaleFactor=1,
            mobile=False,
        )

    def print(self) -> bytes:
        return base64.b64decode(self.call("Page.printToPDF")["data"])

    def close(self) -> None:
        self.process.communicate()
