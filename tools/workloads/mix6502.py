"""The 6502 alone: a sieve, a CRC, a block copy and a sort."""
from workloads import PROGRAMS, Bench


def measure(bench: Bench) -> None:
    words = ("--machine", "bare6502", PROGRAMS / "mix6502.bin", "--load", "0x400")
    bench.report("mix6502", "MHz", [bench.cpu("in long runs", 1500, *words),
                                    bench.cpu("one cycle a call", 30, *words, "--slice", 1)])
