"""Each CPU on compiled C: a maze, Life, packing and an interpreter."""
from workloads import PROGRAMS, Bench


def measure(bench: Bench) -> None:
    bench.report("Compiled C", "MHz", [
        bench.cpu("68000", 3000, "--machine", "bare68k", PROGRAMS / "compiled68k.bin"),
        bench.cpu("6502", 1500, "--machine", "bare6502", PROGRAMS / "compiled6502.bin",
                  "--load", "0x400"),
        bench.cpu("R3000A", 1000, PROGRAMS / "compiled3000.exe")])
