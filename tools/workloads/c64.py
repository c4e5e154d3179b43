"""39 raster interrupts a frame, a timer and eight sprites on a busy Commodore 64."""
from workloads import DRAWING, PROGRAMS, Bench

PROGRAM = PROGRAMS / "c64.prg"


def measure(bench: Bench) -> None:
    bench.report("Commodore 64", "frames/s", [
        bench.board("not drawing", 8000, PROGRAM, "--no-summary"),
        bench.board("with the table", 8000, PROGRAM),
        bench.board("drawing", 3000, PROGRAM, *DRAWING)])
