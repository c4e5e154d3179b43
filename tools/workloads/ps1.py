"""A counter interrupt on every line of a busy PlayStation, beside Mednafen.

Mednafen cannot be told to stop at a frame. It is stopped by the clock, and the workload's own
counts are read from the state that it saves. A CPU that is charged more clocks does less work in a
frame, so the rounds of work stand beside the speed."""
import gzip
import json
import struct
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from workloads import DRAWING, PROGRAMS, ROUNDS, Bench, run_once

PROGRAM = PROGRAMS / "ps1.exe"
COUNTS = struct.Struct("<I8xI")  # frames and rounds of work, at $80100000
FRAMES = 3000
MEDNAFEN_SECONDS = 5

# Turns the cache on, clears SR, and jumps to $BFC06990, where Mednafen patches in its loader.
BOOT_ROM = struct.pack("<7I", 0x3C08FFFE, 0x3C090001, 0x3529E988, 0xAD090130, 0x40806000,
                       0x0BF01A64, 0).ljust(512 * 1024, b"\0")
TIMEOUT = "timeout --preserve-status -s INT -k 10"
MEDNAFEN = ("mednafen -sound 0 -video.driver softfb -nothrottle 1 -autosave 1 -psx.xscale 1"
            " -psx.yscale 1 -psx.bios_sanity 0 -psx.region_autodetect 0 -psx.region_default na")


@dataclass
class Run:
    seconds: float
    megabytes: float
    frames: int
    rounds: int


def mednafen(seconds: int) -> Run:
    with tempfile.TemporaryDirectory() as home:
        rom = Path(home, "boot.bin")
        rom.write_bytes(BOOT_ROM)
        cost = run_once(["env", f"MEDNAFEN_HOME={home}", *TIMEOUT.split(), seconds,
                         *MEDNAFEN.split(), "-psx.bios_na", rom, PROGRAM])
        state = gzip.decompress(next(Path(home, "mcs").iterdir()).read_bytes())
    name = b"MainRAM.data8"
    return Run(*cost, *COUNTS.unpack_from(state, state.index(name) + len(name) + 4 + 0x100000))


def beamtick(command: list[str], frames: int, rounds: int) -> Run:
    cost = run_once([*command, "--frames", frames])
    return Run(*cost, frames, rounds)


def fastest(runs: list[Run]) -> Run:
    return min(runs, key=lambda run: run.seconds / run.frames)


def measure(bench: Bench) -> None:
    command = [str(bench.beamtick), "run", str(PROGRAM)]
    report = subprocess.check_output(
        [*command, "--frames", str(FRAMES), "--json", "--dump", "0x80100000:16"])
    _, rounds = COUNTS.unpack(bytes.fromhex(json.loads(report)["dumps"][0]["hex"]))
    variants: dict[str, list[str]] = {"not drawing": ["--no-summary"], "with the table": [],
                                      "with the beam map": DRAWING}
    pairs: dict[str, list[tuple[Run, Run]]] = {}
    for _ in range(ROUNDS):
        pairs.setdefault("Mednafen", []).append((mednafen(2), mednafen(MEDNAFEN_SECONDS)))
        for label, words in variants.items():
            short, long = (beamtick([*command, *words], frames, rounds)
                           for frames in (FRAMES // 10, FRAMES))
            pairs.setdefault(f"Beamtick, {label}", []).append((short, long))
    speeds = {}
    print("PlayStation")
    for label, runs in pairs.items():
        short, long = fastest([pair[0] for pair in runs]), fastest([pair[1] for pair in runs])
        speeds[label] = (long.frames - short.frames) / (long.seconds - short.seconds)
        ratio = "" if label == "Mednafen" else f"{speeds[label] / speeds['Mednafen']:7.2f} x"
        print(f"  {label:<38}{speeds[label]:8.0f} frames/s{long.megabytes:7.1f} MB"
              f"{long.rounds / long.frames:6.2f} rounds a frame{ratio}", flush=True)
