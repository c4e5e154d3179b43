#!/usr/bin/env python3
"""Runs the rows of tests/suite/c64.tsv on a copy of the VICE test programs: docs/accuracy.md.

usage: suite.py BEAMTICK FOLDER [PART OF A PATH]...
"""
import csv
import json
import os
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROWS = Path(__file__).resolve().parents[1] / "tests/suite/c64.tsv"
MACHINES = {"any": ("c64", "6569"), "pal": ("c64", "6569"), "ntsc": ("c64-ntsc", "6567r8"),
            "ntsc-old": ("c64-ntsc", "6567r56a")}
CIAS = {"any": "6526", "old": "6526", "new": "8521"}

Row = dict[str, str]


def models(row: Row) -> tuple[str, str, str]:
    machine, vic = MACHINES[row["video"]]
    return (machine, "8565" if row["note"] == "8565" else vic,
            "6526-4485" if row["note"] == "batch-4485" else CIAS[row["cia"]])


def outcome(beamtick: str, folder: Path, row: Row) -> str:
    """"ok", "timeout", or what went wrong. A jammed CPU would reach any limit."""
    machine, vic, cia = models(row)
    done = subprocess.run(
        [beamtick, "run", "--machine", machine, "--option", f"vic={vic}", "--option", f"cia={cia}",
         "--option", "d7ff=exit", "--cycles", row["cycle_limit"], "--json", "--no-summary",
         str(folder / row["path"])], capture_output=True, text=True)
    if not done.stdout:
        return done.stderr.strip().replace(f"{folder}/", "") or f"exit status {done.returncode}"
    report = json.loads(done.stdout)
    if report["status"] == "running" or report["message"].startswith("JAM"):
        return "timeout"
    return "ok" if done.returncode == 0 else str(report["message"])


def main(words: list[str]) -> int:
    if len(words) < 2:
        print(__doc__, file=sys.stderr)
        return 2
    beamtick, folder, parts = words[0], Path(words[1]), words[2:] or [""]
    with ROWS.open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t")
                if any(part in row["path"] for part in parts)]
    if not any((folder / row["path"]).is_file() for row in rows):
        print(f"{folder}: none of these test programs is there; it should be a copy of"
              " libsidplayfp/VICE-testprogs", file=sys.stderr)
        return 2
    passed: Counter[str] = Counter()
    timeouts = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for row, result in zip(rows, pool.map(lambda row: outcome(beamtick, folder, row), rows)):
            if result == row["expect"]:
                passed[row["group"]] += 1
                timeouts += result == "timeout"
            else:
                print(f"{row['path']} ({' '.join(models(row)[1:])}): {result}", flush=True)
    for group, count in Counter(row["group"] for row in rows).items():
        print(f"{group:<12}{passed[group]:4} of {count}")
    total = sum(passed.values())
    print(f"{timeouts} of those that pass are meant never to finish")
    print(f"{total} passed, {len(rows) - total} failed")
    return 0 if total == len(rows) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
