"""Flat 6502 code, from 64tass."""
import tempfile
from pathlib import Path

from guests import AssembledFiles, run_tool, sources


def assemble(source: Path, form: str = "--cbm-prg") -> bytes:
    """Returns, by default, the load address, low byte first, and then the code."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "prg")
        run_tool("64tass", "--quiet", "--case-sensitive", form, "-o", output, source)
        return output.read_bytes()


def assembled_files() -> AssembledFiles:
    for source in sources("tests/bench/mix6502.asm"):
        yield source.with_suffix(".bin"), assemble(source)[2:]
