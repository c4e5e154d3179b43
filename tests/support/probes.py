"""Runs the probes in a folder, and prints each value that differs. See probes/README.md.

usage: python3 -m support.probes FOLDER [-- ARGUMENTS FOR beamtick run]
"""
import json
import sys
from pathlib import Path

from support.command import run_json

LITTLE_ENDIAN = ("c64", "ps1", "bare6502")


def differences(probe, words):
    """Runs the command with `words`, and names each result that is not the probe's."""
    length = max(result["offset"] + result["size"] for result in probe["results"])
    report = run_json(*words, "--dump", f"{probe['address']}:{length}")
    memory = bytes.fromhex(report["dumps"][0]["hex"])
    order = "little" if probe["machine"].startswith(LITTLE_ENDIAN) else "big"
    for result in probe["results"]:
        value = int.from_bytes(memory[result["offset"]:][:result["size"]], order)
        if abs(value - result["expect"]) > result.get("tolerance", 0):
            yield f"{result['name']} is {value}, not {result['expect']}"


def mismatches(path, extra):
    probe = json.loads(path.read_text())
    words = ["--machine", probe["machine"]]
    for key in ("frames", "cycles", "load"):
        words += [f"--{key}", probe[key]] if key in probe else []
    words += ["--firmware", path.parent / probe["firmware"]] if "firmware" in probe else []
    words += [path.parent / probe["program"]] if "program" in probe else []
    return [f"{path.stem}: {line}" for line in differences(probe, [*words, *extra])]


def main(folder, *rest):
    paths = sorted(Path(folder).glob("*.json"))
    failed = 0
    for path in paths:
        found = mismatches(path, rest[1:])
        failed += bool(found)
        for line in found:
            print(line)
    print(f"{len(paths) - failed} passed, {failed} failed")
    return 1 if failed or not paths else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
