"""The 68000 alone: a sieve, a CRC, a block copy and a sort."""
from workloads import PROGRAMS, Bench


def measure(bench: Bench) -> None:
    words = ("--machine", "bare68k", PROGRAMS / "mix68k.bin")
    bench.report("mix68k", "MHz", [bench.cpu("in long runs", 3000, *words),
                                   bench.cpu("one clock a call", 20, *words, "--slice", 1)])
