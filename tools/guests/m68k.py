"""Flat 68000 code, from the GNU tools."""
import re
import tempfile
from pathlib import Path

from guests import AssembledFiles, Symbols, c_source, global_symbols, run_tool, sources

TOOL = "m68k-linux-gnu-"


def link(source: Path, address: int) -> tuple[bytes, list[int], Symbols]:
    with tempfile.TemporaryDirectory() as folder:
        unlinked, linked, flat = (Path(folder, name) for name in ("o", "elf", "bin"))
        run_tool(f"{TOOL}as", "-m68000", "--register-prefix-optional", "-I", source.parent,
                 "-o", unlinked, source)
        run_tool(f"{TOOL}ld", f"-Ttext={address:#x}", "-e", "0", "--emit-relocs",
                 "-o", linked, unlinked)
        run_tool(f"{TOOL}objcopy", "-O", "binary", "-j", ".text", linked, flat)
        found = re.findall(r"^(\w+) R_68K_32\b", run_tool(f"{TOOL}objdump", "-r", linked), re.M)
        offsets = sorted(int(offset, 16) for offset in found)
        return flat.read_bytes(), offsets, global_symbols(TOOL, linked)


def assemble(source: Path, address: int = 0) -> tuple[bytes, list[int]]:
    """Returns the code, and the offsets of the longs in it that hold its own addresses."""
    return link(source, address)[:2]


def firmware(source: Path, address: int) -> tuple[Path, bytes]:
    code, _, symbols = link(source, address)
    return c_source(source, code, symbols)


def assembled_files() -> AssembledFiles:
    for source in sources("tests/bench/mix68k.s"):
        yield source.with_suffix(".bin"), assemble(source)[0]
