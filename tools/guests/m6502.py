"""Flat 6502 code, from 64tass."""
import re
import tempfile
from pathlib import Path

from guests import AssembledFiles, c_source, run_tool, sources


def assemble(source: Path, form: str = "--cbm-prg", *options: object) -> bytes:
    """Returns, by default, the load address, low byte first, and then the code."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "prg")
        run_tool("64tass", "--quiet", "--case-sensitive", form, *options, "-o", output, source)
        return output.read_bytes()


def firmware(source: Path) -> tuple[Path, bytes]:
    """The code is in pieces. The source exports the symbols in its scope `exported`."""
    with tempfile.TemporaryDirectory() as folder:
        labels = Path(folder, "labels")
        code = assemble(source, "--nonlinear", "--labels-root=exported", "--labels", labels)
        found = re.findall(r"^(\w+)\s*= \$(\w+)$", labels.read_text(), re.M)
    return c_source(source, code, {name: int(value, 16) for name, value in found})


def assembled_files() -> AssembledFiles:
    for source in sources("tests/bench/mix6502.asm"):
        yield source.with_suffix(".bin"), assemble(source)[2:]
