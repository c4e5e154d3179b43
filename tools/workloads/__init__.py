"""The benchmark's workloads: one module each, with a function measure(bench)."""
import os
import resource
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

PROGRAMS = Path(__file__).resolve().parents[2] / "tests/bench"
ROUNDS = 5
DRAWING = ["--no-summary", "--picture", "frame.png"]


@dataclass
class Runner:
    """A command that does `n` units of work, and the `n` of its long run."""

    label: str
    command: Callable[[int], Sequence[object]]
    length: int
    peer: Optional["Runner"] = None


def run_once(command: Sequence[object]) -> tuple[float, float]:
    """Returns CPU seconds and peak megabytes. It runs in a scratch folder that is its home too."""
    with tempfile.TemporaryDirectory() as folder:
        environment = dict(os.environ, HOME=folder, SDL_VIDEODRIVER="dummy",
                           SDL_AUDIODRIVER="dummy", PATH=os.environ["PATH"] + ":/usr/games")
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        subprocess.run(["time", "-f", "%M", "-o", "peak", *map(str, command)], check=True,
                       cwd=folder, env=environment, stdin=subprocess.DEVNULL,
                       stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        return seconds, int(Path(folder, "peak").read_text()) / 1024


def measure_in_turn(runners: list[Runner]) -> dict[str, tuple[float, float]]:
    """Units a CPU second, and peak megabytes. A short run is subtracted from a long one, to leave
    out the start-up. Each counts at its fastest, since other load can only slow it."""
    runs = [[(run_once(runner.command(runner.length // 10)),
              run_once(runner.command(runner.length))) for runner in runners]
            for _ in range(ROUNDS)]
    results = {}
    for runner, pairs in zip(runners, zip(*runs)):
        seconds = min(long[0] for _, long in pairs) - min(short[0] for short, _ in pairs)
        results[runner.label] = ((runner.length - runner.length // 10) / seconds,
                                 max(long[1] for _, long in pairs))
    return results


class Bench:
    def __init__(self, beamtick: str) -> None:
        self.beamtick = Path(beamtick).resolve()

    def board(self, label: str, length: int, *words: object,
              peer: Optional[Runner] = None) -> Runner:
        """Beamtick, in frames."""
        return Runner(f"Beamtick, {label}",
                      lambda n: [self.beamtick, "run", *words, "--frames", n], length, peer)

    def cpu(self, label: str, length: int, *words: object) -> Runner:
        """Beamtick, in millions of CPU clocks."""
        return Runner(f"Beamtick, {label}",
                      lambda n: [self.beamtick, "run", *words, "--cycles", n * 10**6], length)

    def report(self, title: str, unit: str, runners: list[Runner]) -> None:
        results = measure_in_turn(runners)
        print(title)
        for runner in runners:
            speed, megabytes = results[runner.label]
            line = f"  {runner.label:<38}{speed:8.0f} {unit}{megabytes:7.1f} MB"
            if runner.peer:
                line += f"{speed / results[runner.peer.label][0]:7.2f} x {runner.peer.label}"
            print(line, flush=True)
