"""Drives a headless Chromium over its DevTools pipe, which needs no port and no package."""

import json
import os
import shutil
import subprocess
from pathlib import Path
from typing import Any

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


class Chromium:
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
            assert message["params"]["request"]["url"] == self.url, message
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

    def open(self, page: Path) -> None:
        self.url, self.is_loaded = page.as_uri(), False
        self.call("Page.navigate", url=self.url)
        while not self.is_loaded:
            self.receive()

    def value(self, expression: str) -> Any:
        """The value of a script, once the page has handled what came before."""
        settled = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
        script = f"{settled}.then(() => {expression})"
        reply = self.call(
            "Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True
        )
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def texts(self, selector: str) -> list[str]:
        nodes = f"[...document.querySelectorAll({json.dumps(selector)})]"
        return list(self.value(f"{nodes}.map((node) => node.textContent)"))

    def press(self, key: str) -> None:
        text = {"Enter": "\r"}.get(key, key)
        code = 13 if key == "Enter" else 0
        self.call(
            "Input.dispatchKeyEvent", type="keyDown", key=key, text=text, windowsVirtualKeyCode=code
        )
        self.call("Input.dispatchKeyEvent", type="keyUp", key=key)

    def choose(self, selector: str) -> None:
        """Uses a control by the keyboard alone."""
        self.value(f"document.querySelector({json.dumps(selector)}).focus()")
        self.press("Enter")

    def close(self) -> None:
        self.process.communicate()
