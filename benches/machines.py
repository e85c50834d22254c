#!/usr/bin/env python3
"""Times `abd` on state machines: many independent ones, long counters, and protocols.

The protocols are also given to spin and to z3's Spacer, which must be installed. Each time is for
the whole process. That of `abd` includes the kernel's check, and whether each state can be reached.
spin's time is given with and without compiling its verifier.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

REPOSITORY = Path(__file__).resolve().parent.parent
IMPORTS = "private import ScalarValues::*; private import NumericalFunctions::*;"
QUEUE_LENGTH = 3


class Message(NamedTuple):
    signal: str
    # The machine at the other end.
    peer: int


class Transition(NamedTuple):
    source: str
    target: str
    # With none, the environment may trigger it at any step.
    takes: Message | None = None
    sends: Message | None = None


# Each machine starts in the source of its first transition. At most one may be `busy`.
Protocol = list[list[Transition]]


def ring(size: int) -> Protocol:
    """Stations pass one token round, and a station that waits for it keeps it for a while."""
    machines = []
    for at in range(size):
        token, onward = Message("Token", (at - 1) % size), Message("Token", (at + 1) % size)
        own = [
            Transition("idle", "waiting"),
            Transition("idle", "idle", token, onward),
            Transition("waiting", "busy", token),
            Transition("busy", "idle", None, onward),
        ]
        machines.append(own if at else own[::-1])
    return machines


def arbiter(size: int) -> Protocol:
    """Clients ask one arbiter for a bus, and are granted it or denied it."""
    clients = range(1, size)
    hub = []
    for at in clients:
        hub.append(Transition("free", f"lent{at}", Message("Ask", at), Message("Grant", at)))
        hub.append(Transition(f"lent{at}", "free", Message("Release", at)))
        for state in (f"lent{other}" for other in clients if other != at):
            hub.append(Transition(state, state, Message("Ask", at), Message("Deny", at)))
    client = [
        Transition("idle", "waiting", None, Message("Ask", 0)),
        Transition("waiting", "busy", Message("Grant", 0)),
        Transition("waiting", "idle", Message("Deny", 0)),
        Transition("busy", "idle", None, Message("Release", 0)),
    ]
    return [hub] + [client] * len(clients)


def states_of(machine: list[Transition]) -> list[str]:
    return list(dict.fromkeys(name for it in machine for name in (it.source, it.target)))


def channels_of(protocol: Protocol) -> dict[tuple[int, int], list[str]]:
    """The signals that go from each sender to each receiver."""
    channels: dict[tuple[int, int], list[str]] = {}
    for at, machine in enumerate(protocol):
        for sent in dict.fromkeys(it.sends for it in machine if it.sends):
            channels.setdefault((at, sent.peer), []).append(sent.signal)
    return channels


def sysml(protocol: Protocol) -> tuple[str, str]:
    """The model, and the claim."""
    channels = channels_of(protocol)
    signals = sorted({signal for all in channels.values() for signal in all})
    lines = [IMPORTS, "item def Go;", *(f"item def {signal};" for signal in signals)]
    for at, machine in enumerate(protocol):
        lines.append(f"part def M{at} {{")
        lines += [f"port to{b};" for a, b in channels if a == at]
        lines += [f"port from{a};" for a, b in channels if b == at]
        lines.append(f"exhibit state modes {{ entry; then {machine[0].source};")
        lines += [f"state {name};" for name in states_of(machine)]
        for source, target, takes, sends in machine:
            trigger = f"{takes.signal} via from{takes.peer}" if takes else "Go"
            effect = f"do send new {sends.signal}() via to{sends.peer}" if sends else ""
            lines.append(f"transition first {source} accept {trigger} {effect} then {target};")
        lines.append("} }")
    lines += ["part def Root {", *(f"part m{at} : M{at};" for at in range(len(protocol)))]
    lines += [f"connect m{a}.to{b} to m{b}.from{a};" for a, b in channels]
    busy = (at for at, machine in enumerate(protocol) if "busy" in states_of(machine))
    claim = " + ".join(f"(if active(m{at}.modes.busy) ? 1 else 0)" for at in busy)
    return "package P {\n" + "\n".join(lines) + "\n} }\n", claim + " <= 1"


def promela(protocol: Protocol) -> str:
    channels = channels_of(protocol)
    lines = [f"chan c{a}_{b} = [{QUEUE_LENGTH}] of {{ byte }};" for a, b in channels]
    lines += [f"byte s{at};" for at in range(len(protocol))]
    lines.append("byte busy = " + str(sum(it[0].source == "busy" for it in protocol)) + ";")
    lines.append("active proctype all() { end: do")
    for at, machine in enumerate(protocol):
        number = states_of(machine).index
        for source, target, takes, sends in machine:
            guard, steps = f"s{at} == {number(source)}", [f"s{at} = {number(target)}"]
            if takes:
                code = channels[takes.peer, at].index(takes.signal)
                guard += f" && c{takes.peer}_{at}?[{code}]"
                steps.append(f"c{takes.peer}_{at}?_")
            if sends:
                steps.append(f"c{at}_{sends.peer}!{channels[at, sends.peer].index(sends.signal)}")
            steps.append(f"busy = busy + {int(target == 'busy')} - {int(source == 'busy')}")
            lines.append(f":: d_step {{ {guard} -> {'; '.join(steps)}; assert(busy <= 1) }}")
    for sender, receiver, code, takers in drops(protocol):
        guard = "".join(f" && s{receiver} != {state}" for state in takers)
        queue = f"c{sender}_{receiver}"
        lines.append(f":: d_step {{ {queue}?[{code}]{guard} -> {queue}?_ }}")
    return "\n".join(lines) + "\nod }\n"


def drops(protocol: Protocol) -> list[tuple[int, int, int, list[int]]]:
    """Each sender, receiver and signal, with the states in which that message is not dropped."""
    found = []
    for (sender, receiver), signals in channels_of(protocol).items():
        machine = protocol[receiver]
        for code, signal in enumerate(signals):
            takers = [it.source for it in machine if it.takes == Message(signal, sender)]
            found.append((sender, receiver, code, [states_of(machine).index(it) for it in takers]))
    return found


def horn(protocol: Protocol) -> str:
    """A truth value for each state, and one for each signal at each place of each queue."""
    channels = channels_of(protocol)
    names = [f"s{at}_{state}" for at, it in enumerate(protocol) for state in states_of(it)]
    for (a, b), signals in channels.items():
        names += [f"q{a}_{b}_{at}_{it}" for at in range(QUEUE_LENGTH) for it in signals]

    def move(guard: str, values: dict[str, str]) -> str:
        return f"(and {guard} " + " ".join(f"(= {it}_ {values.get(it, it)})" for it in names) + ")"

    def pop(a: int, b: int) -> dict[str, str]:
        return {
            f"q{a}_{b}_{at}_{it}": f"q{a}_{b}_{at + 1}_{it}" if at + 1 < QUEUE_LENGTH else "false"
            for at in range(QUEUE_LENGTH)
            for it in channels[a, b]
        }

    def push(a: int, b: int, signal: str) -> dict[str, str]:
        places = [[f"q{a}_{b}_{at}_{it}" for it in channels[a, b]] for at in range(QUEUE_LENGTH)]
        taken = ["true"] + [f"(or false {' '.join(place)})" for place in places]
        own = [f"q{a}_{b}_{at}_{signal}" for at in range(QUEUE_LENGTH)]
        return {
            it: f"(or {it} (and {taken[at]} (not {taken[at + 1]})))" for at, it in enumerate(own)
        }

    first = dict.fromkeys(names, "false")
    first |= {f"s{at}_{machine[0].source}": "true" for at, machine in enumerate(protocol)}
    moves = []
    for at, machine in enumerate(protocol):
        for source, target, takes, sends in machine:
            guard = f"s{at}_{source}"
            values = {guard: "false"} | {f"s{at}_{target}": "true"}
            if takes:
                guard += f" q{takes.peer}_{at}_0_{takes.signal}"
                values |= pop(takes.peer, at)
            if sends:
                values |= push(at, sends.peer, sends.signal)
            moves.append(move(guard, values))
    for a, b, code, takers in drops(protocol):
        others = "".join(f" (not s{b}_{states_of(protocol[b])[it]})" for it in takers)
        moves.append(move(f"q{a}_{b}_0_{channels[a, b][code]}{others}", pop(a, b)))
    busy = [name for name in names if name.endswith("_busy")]
    pairs = " ".join(f"(and {a} {b})" for at, a in enumerate(busy) for b in busy[:at])
    binders = " ".join(f"({name} Bool) ({name}_ Bool)" for name in names)
    old, new = (f"(R {' '.join(name + mark for name in names)})" for mark in ("", "_"))
    rules = [(move("true", first), new), (f"(and {old} (or {' '.join(moves)}))", new)]
    rules.append((f"(and {old} (or {pairs}))", "false"))
    lines = ["(set-logic HORN)", f"(declare-fun R ({'Bool ' * len(names)}) Bool)"]
    lines += [f"(assert (forall ({binders}) (=> {body} {head})))" for body, head in rules]
    return "\n".join([*lines, "(check-sat)"])


def heaters(count: int) -> tuple[str, str]:
    model = f"""package P {{ {IMPORTS} attribute def Flip;
        part def Heater {{
            attribute draw : Real := 0;
            exhibit state modes {{
                entry; then cold;
                state cold {{ entry assign draw := 0; }}
                state warm {{ entry assign draw := 40; }}
                transition first cold accept Flip then warm;
                transition first warm accept Flip then cold;
            }}
        }}
        part def Root {{ part units : Heater[{count}]; attribute draw : Real = sum(units.draw); }} }}"""
    return model, f"draw <= {40 * count}"


def counter(bound: int) -> tuple[str, str]:
    model = f"""package P {{ {IMPORTS} attribute def Up; attribute def Down;
        part def Root {{
            attribute n : Integer := 0;
            exhibit state modes {{
                entry; then on;
                state on;
                transition first on accept Up if n < {bound} do assign n := n + 1 then on;
                transition first on accept Down if n > 0 do assign n := n - 1 then on;
            }}
        }} }}"""
    return model, f"0 <= n and n <= {bound}"


class Bench:
    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options, self.scratch = options, scratch

    def time(self, command: list[str], is_right: Callable[[str], bool]) -> float | None:
        """The fastest of some runs, or `None` if it takes too long. A slow command runs once."""
        times: list[float] = []
        while len(times) < self.options.rounds and sum(times) < 0.3:
            start = time.perf_counter()
            try:
                done = subprocess.run(
                    command,
                    check=False,
                    cwd=self.scratch,
                    capture_output=True,
                    text=True,
                    timeout=self.options.seconds,
                )
            except subprocess.TimeoutExpired:
                return None
            times.append(time.perf_counter() - start)
            if not is_right(done.stdout):
                sys.exit(f"{' '.join(command)[:80]} gave\n{done.stdout[:2000]}{done.stderr[:2000]}")
        return min(times)

    def abd(self, model: str, claim: str) -> float | None:
        (self.scratch / "model.sysml").write_text(model)
        command = [str(self.options.abd.resolve()), "check", "model.sysml", "--root", "Root"]
        command += ["--claim", claim, "--format", "json"]
        return self.time(command, lambda it: json.loads(it)["claims"][0]["verdict"] == "proved")

    def spin(self, protocol: Protocol) -> tuple[float | None, float | None]:
        """The time with the compiler, and the time of the search alone."""
        (self.scratch / "model.pml").write_text(promela(protocol))
        build = "spin -a model.pml && cc -O1 -w -DSAFETY -DBFS -o pan pan.c && echo built"
        built = self.time(["sh", "-c", build], lambda it: "built" in it)
        if built is None:
            return None, None
        searched = self.time(["./pan", "-E", "-w20"], lambda it: "errors: 0" in it)
        return (None if searched is None else built + searched), searched

    def spacer(self, protocol: Protocol) -> float | None:
        (self.scratch / "model.smt2").write_text(horn(protocol))
        return self.time(
            [self.options.z3, "fp.engine=spacer", "model.smt2"], lambda it: it.strip() == "sat"
        )

    def row(self, name: str, *times: float | None) -> None:
        cells = (
            f"over {self.options.seconds:g} s" if it is None else f"{it:.3g} s" for it in times
        )
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--abd", type=Path, default=REPOSITORY / "target/release/abd")
    parser.add_argument("--z3", default="z3")
    parser.add_argument("--rounds", type=int, default=10)
    parser.add_argument("--seconds", type=float, default=5, help="when to stop one command")
    parser.add_argument("--sizes", type=int, nargs="+", default=[4, 8, 12])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options, Path(scratch))
        print("| Model | `abd` |\n|---|---|")
        for count in (1, 10_000):
            bench.row(f"Independent machines: {count:,}", bench.abd(*heaters(count)))
        for bound in (10, 10**9):
            bench.row(f"A counter bounded by {bound:,}", bench.abd(*counter(bound)))
        print("\n| Protocol | `abd` | spin | Its search alone | Spacer |\n|---|---|---|---|---|")
        for family in (ring, arbiter):
            for size in options.sizes:
                protocol = family(size)
                times = bench.abd(*sysml(protocol)), *bench.spin(protocol), bench.spacer(protocol)
                bench.row(f"{family.__name__.capitalize()} of {size}", *times)


if __name__ == "__main__":
    main()
