#!/usr/bin/env python3
"""Times `abd lsp` from an edit to its results, beside `abd check`, and follows its memory.

usage: benches/editor.py ABD FOLDER [--edits N] [--rounds N]

The folder is the workspace, and each edit changes a part in its largest SysML file. Linux only.
"""

import argparse
import json
import statistics
import subprocess
import time
from pathlib import Path
from typing import Any, NamedTuple


class Latency(NamedTuple):
    """Seconds from an edit until the editor has heard of each stage."""

    names: float
    verdicts: float


class Editor:
    def __init__(self, abd: str, folder: Path) -> None:
        self.server = subprocess.Popen([abd, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        file = max(folder.rglob("*.sysml"), key=lambda path: path.stat().st_size)
        self.uri = file.as_uri()
        self.version = 0
        options = {"rootUri": folder.as_uri(), "initializationOptions": {"status": True}}
        self.send({"id": 0, "method": "initialize", "params": options})
        self.send({"method": "initialized", "params": {}})
        text = "part def Edit0;\n" + file.read_text(encoding="utf-8")
        document = {"uri": self.uri, "languageId": "sysml", "version": 0, "text": text}
        self.send({"method": "textDocument/didOpen", "params": {"textDocument": document}})
        self.wait_for("proving")
        self.wait_for("ready")

    def send(self, message: dict[str, Any]) -> None:
        assert self.server.stdin
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def wait_for(self, state: str) -> None:
        assert self.server.stdout
        while True:
            length = int(self.server.stdout.readline().split(b":")[1])
            self.server.stdout.readline()
            message = json.loads(self.server.stdout.read(length))
            if message.get("method") == "abd/status" and message["params"]["state"] == state:
                return

    def edit(self) -> Latency:
        self.version += 1
        line = {"start": {"line": 0, "character": 0}, "end": {"line": 1, "character": 0}}
        parameters = {
            "textDocument": {"uri": self.uri, "version": self.version},
            "contentChanges": [{"range": line, "text": f"part def Edit{self.version};\n"}],
        }
        start = time.perf_counter()
        self.send({"method": "textDocument/didChange", "params": parameters})
        self.wait_for("proving")
        names = time.perf_counter() - start
        self.wait_for("ready")
        return Latency(names, time.perf_counter() - start)

    def megabytes(self) -> float:
        status = Path(f"/proc/{self.server.pid}/status").read_text(encoding="utf-8")
        return int(status.split("VmRSS:")[1].split()[0]) / 1000

    def close(self) -> None:
        self.send({"id": 1, "method": "shutdown"})
        self.send({"method": "exit"})
        self.server.communicate()


def time_check(abd: str, folder: Path) -> float:
    start = time.perf_counter()
    subprocess.run([abd, "check", folder], stdout=subprocess.DEVNULL, check=False)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("abd")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--edits", type=int, default=1000, help="edits for the memory")
    parser.add_argument("--rounds", type=int, default=30, help="turns of a check and an edit")
    arguments = parser.parse_args()
    folder = arguments.folder.resolve()
    editor = Editor(arguments.abd, folder)

    checks: list[float] = []
    edits: list[Latency] = []
    for _ in range(arguments.rounds):
        checks.append(time_check(arguments.abd, folder))
        edits.append(editor.edit())
    check = statistics.median(checks)
    print(f"abd check               {check * 1000:7.1f} ms")
    for label, times in [
        ("edit to syntax and names", [edit.names for edit in edits]),
        ("edit to verdicts", [edit.verdicts for edit in edits]),
    ]:
        median = statistics.median(times)
        print(f"{label:24}{median * 1000:7.1f} ms  {median / check:.2f} of the check")

    sizes = []
    for _ in range(arguments.edits):
        editor.edit()
        sizes.append(editor.megabytes())
    step = max(1, arguments.edits // 5)
    for start in range(0, arguments.edits, step):
        fifth = sizes[start : start + step]
        print(f"edits {start + 1} to {start + len(fifth)}: {statistics.median(fifth):.0f} MB")
    editor.close()


if __name__ == "__main__":
    main()
