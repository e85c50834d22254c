#!/usr/bin/env python3
"""Times `abd conform` on a generated fleet of the bundled bicycle, on one thread and on two.

usage: benches/fleet.py ABD [--rows N] [--runs N] [--shuffle]
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

MODEL = Path(__file__).resolve().parent.parent / "theories" / "bicycle.sysml"
HEADER = "serial,parent,slot,type,mass [kg],rim [g],cells\n"
ROWS_OF_UNIT = 7
LIMIT_GRAMS = 13_000


class Timing(NamedTuple):
    wall: float
    cpu: float
    megabytes: float


def unit(number: int, chance: random.Random) -> tuple[list[str], bool]:
    """One bicycle's rows, and whether it keeps to its mass limit."""
    frame, battery = chance.randint(6500, 7550), chance.randint(2400, 2600)
    total = frame + battery
    rows = [
        f"B{number},,,Bicycle,,,\n",
        f"F{number},B{number},chassis,Frame,{frame / 1000},,\n",
        f"P{number},B{number},battery,Battery,{battery / 1000},,40\n",
    ]
    for wheel in (f"{number}a", f"{number}b"):
        rim, tyre = chance.randint(850, 950), chance.randint(550, 650)
        total += rim + tyre
        rows.append(f"W{wheel},B{number},wheels,Wheel,,{rim},\n")
        rows.append(f"T{wheel},W{wheel},tyre,Tyre,{tyre / 1000},,\n")
    return rows, total <= LIMIT_GRAMS


def write_fleet(path: Path, rows: int, shuffle: bool) -> str:
    """Writes the list, and gives the tally that the report must end with."""
    chance, lines, good = random.Random(1), [], 0
    units = -(-rows // ROWS_OF_UNIT)
    for number in range(units):
        own, conforms = unit(number, chance)
        lines += own
        good += conforms
    if shuffle:
        chance.shuffle(lines)
    path.write_text(HEADER + "".join(lines))
    return f"{units} units: {units - good} not conforming, {good} conforming"


def measure(command: list[str], tally: str) -> Timing:
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        report = child.stdout.read() if child.stdout else ""
        usage = os.wait4(child.pid, 0)[2]
        wall = time.perf_counter() - start
    if tally not in report:
        sys.exit(f"expected `{tally}`, and the report ends:\n{report[-300:]}")
    return Timing(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("abd")
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--shuffle", action="store_true", help="put the rows in random order")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "fleet.csv"
        # A child starts with its parent's peak memory, so another process makes the list.
        with ProcessPoolExecutor(1) as maker:
            tally = maker.submit(write_fleet, table, options.rows, options.shuffle).result()
        command = [options.abd, "conform", str(MODEL), "--root=Bicycle", f"--instances={table}"]
        runs = [
            [measure([*command, f"--jobs={jobs}"], tally) for jobs in (1, 2)]
            for _ in range(options.runs)
        ]
    one, two = (min(timings) for timings in zip(*runs))
    print(f"{tally}; best of {options.runs} runs")
    for name, best in (("1 thread ", one), ("2 threads", two)):
        print(f"{name}  {best.wall:.2f} s wall  {best.cpu:.2f} s CPU  {best.megabytes:.0f} MB")
    print(f"two threads are {one.wall / two.wall:.2f} times as fast")


if __name__ == "__main__":
    main()
