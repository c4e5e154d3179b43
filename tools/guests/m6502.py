"""Flat 6502 code, from 64tass."""
import tempfile
from pathlib import Path

from guests import AssembledFiles, run_tool, sources


def assemble(source: Path, *options: str) -> bytes:
    """Returns the load address, low byte first, and then the code."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "prg")
        run_tool("64tass", "--quiet", "--case-sensitive", "--cbm-prg", *options, "-o", output,
                 source)
        return output.read_bytes()


def assembled_files() -> AssembledFiles:
    for source in sources("tests/bench/mix6502.asm"):
        yield source.with_suffix(".bin"), assemble(source)[2:]
