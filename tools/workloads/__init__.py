"""The benchmark's workloads: one module each, with a function measure(bench)."""
import os
import resource
import statistics
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

PROGRAMS = Path(__file__).resolve().parents[2] / "tests/bench"
ROUNDS = 5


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


def rate(runner: Runner) -> tuple[float, float]:
    """Units a CPU second, from the difference between a short and a long run; and megabytes."""
    short = runner.length // 10
    short_seconds, _ = run_once(runner.command(short))
    long_seconds, megabytes = run_once(runner.command(runner.length))
    return (runner.length - short) / (long_seconds - short_seconds), megabytes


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
        """Takes the runners in turn, several times over, and prints the medians."""
        rounds = [[rate(runner) for runner in runners] for _ in range(ROUNDS)]
        speeds = {runner.label: statistics.median(results[i][0] for results in rounds)
                  for i, runner in enumerate(runners)}
        print(title)
        for i, runner in enumerate(runners):
            line = f"  {runner.label:<38}{speeds[runner.label]:8.0f} {unit}"
            line += f"{max(results[i][1] for results in rounds):7.1f} MB"
            if runner.peer:
                line += f"{speeds[runner.label] / speeds[runner.peer.label]:7.2f} x"
                line += f" {runner.peer.label}"
            print(line, flush=True)
