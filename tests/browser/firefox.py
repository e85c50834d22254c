"""Drives a headless Firefox over Marionette, its own protocol, which needs no package."""

import base64
import json
import os
import shutil
import socket
import subprocess
import time
from pathlib import Path
from typing import Any

from browser import Browser

PREFERENCES = {
    "marionette.port": 0,
    "network.dns.disabled": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "browser.shell.checkDefaultBrowser": False,
    "dom.ipc.processPrelaunch.enabled": False,
    "fission.autostart": False,
    "ui.systemUsesDarkTheme": 0,
}

KEYS = {"Tab": "\ue004", "Enter": "\ue006", "Escape": "\ue00c"}


class Firefox(Browser):
    def __init__(self, profile: Path) -> None:
        names = ["firefox", "firefox-esr"]
        program = os.environ.get("FIREFOX") or next(filter(None, map(shutil.which, names)), None)
        if program is None:
            raise SystemExit("no firefox is on PATH, and FIREFOX names none")
        profile.mkdir()
        lines = (f"user_pref({json.dumps(k)}, {json.dumps(v)});\n" for k, v in PREFERENCES.items())
        (profile / "user.js").write_text("".join(lines))
        self.process = subprocess.Popen(
            [program, "--headless", "--marionette", "--no-remote", "--profile", str(profile)],
            env={**os.environ, "HOME": str(profile)},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        # Firefox chooses a free port, and writes its number here.
        port = profile / "MarionetteActivePort"
        while not (port.exists() and port.read_text().strip()):
            assert self.process.poll() is None, "Firefox has stopped"
            time.sleep(0.05)
        self.socket = socket.create_connection(("127.0.0.1", int(port.read_text())))
        self.stream = self.socket.makefile("rb")
        self.sent = 0
        self.receive()
        self.call("WebDriver:NewSession")

    def receive(self) -> Any:
        length = b""
        while (byte := self.stream.read(1)) != b":":
            assert byte, "Firefox has stopped"
            length += byte
        return json.loads(self.stream.read(int(length)))

    def call(self, command: str, **parameters: Any) -> Any:
        self.sent += 1
        message = json.dumps([0, self.sent, command, parameters]).encode()
        self.socket.sendall(b"%d:%s" % (len(message), message))
        _, _, error, result = self.receive()
        assert error is None, error
        return result

    def open(self, url: str) -> None:
        self.call("WebDriver:Navigate", url="about:blank")
        self.call("WebDriver:Navigate", url=url)

    def reload(self) -> None:
        self.call("WebDriver:Refresh")

    def evaluate(self, promise: str) -> Any:
        script = f"return {promise}"
        return self.call("WebDriver:ExecuteScript", script=script, args=[])["value"]

    def press(self, key: str) -> None:
        strokes = [{"type": way, "value": KEYS.get(key, key)} for way in ["keyDown", "keyUp"]]
        keyboard = {"type": "key", "id": "keyboard", "actions": strokes}
        self.call("WebDriver:PerformActions", actions=[keyboard])

    def resize(self, width: int, height: int) -> None:
        """Firefox has no window that is narrower than about 500 pixels."""
        self.call("WebDriver:SetWindowRect", width=width, height=height)

    def print(self) -> bytes:
        return base64.b64decode(self.call("WebDriver:Print")["value"])

    def close(self) -> None:
        self.stream.close()
        self.socket.close()
        self.process.terminate()
        self.process.wait()
