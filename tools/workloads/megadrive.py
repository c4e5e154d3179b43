"""An H-int on every line of a busy Mega Drive, beside BlastEm."""
from workloads import DRAWING, PROGRAMS, Bench, Runner

ROM = PROGRAMS / "megadrive.bin"


def measure(bench: Bench) -> None:
    # Headless, BlastEm 0.6.3 counts each frame twice.
    blastem = Runner("BlastEm, with its video and sound",
                     lambda frames: ["blastem", "-b", 2 * frames, ROM], 2000)
    bench.report("Mega Drive", "frames/s", [
        blastem,
        bench.board("not drawing", 10000, ROM, "--no-summary", peer=blastem),
        bench.board("with the table", 10000, ROM, peer=blastem),
        bench.board("drawing", 2000, ROM, *DRAWING, peer=blastem)])
