#!/usr/bin/env python3
"""Times `abd conform` on a fleet in `.xlsx`, beside the time that calamine takes to read its cells.

usage: benches/workbook.py ABD [--rows N] [--runs N]

It needs the packages xlsxwriter and python-calamine. The second is the crate that `abd` reads
workbooks with, and loads a sheet without making a Python object for any cell.
"""

import argparse
import csv
import importlib
import tempfile
import time
from pathlib import Path

from fleet import MODEL, measure, write_fleet


def write_workbook(table: Path, path: Path) -> None:
    with importlib.import_module("xlsxwriter").Workbook(path) as book, table.open() as lines:
        sheet = book.add_worksheet()
        for number, row in enumerate(csv.reader(lines)):
            sheet.write_row(number, 0, [float(it) if it[:1].isdigit() else it for it in row])


def read_with_the_crate(path: Path) -> float:
    workbook = importlib.import_module("python_calamine").CalamineWorkbook
    start = time.perf_counter()
    workbook.from_path(str(path)).get_sheet_by_index(0, load_merged_cells=False)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("abd")
    parser.add_argument("--rows", type=int, default=100_000)
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    command = [options.abd, "conform", str(MODEL), "--root=Bicycle", "--instances"]
    with tempfile.TemporaryDirectory() as folder:
        table, book = Path(folder) / "fleet.csv", Path(folder) / "fleet.xlsx"
        tally = write_fleet(table, options.rows, shuffle=False)
        write_workbook(table, book)
        runs = [
            [read_with_the_crate(book)]
            + [measure([*command, str(path)], tally).wall for path in (book, table)]
            for _ in range(options.runs)
        ]
    crate, of_book, of_table = (min(times) for times in zip(*runs))
    print(f"{tally}; best of {options.runs} runs")
    print(f"calamine reads the workbook  {crate:.3f} s")
    print(f"abd checks the workbook      {of_book:.3f} s, which is {of_book / crate:.2f} times that")
    print(f"abd checks the same as CSV   {of_table:.3f} s")


if __name__ == "__main__":
    main()
