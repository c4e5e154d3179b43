"""PlayStation programs, and our firmware for it, from the GNU tools."""
import tempfile
from pathlib import Path

from guests import ROOT, AssembledFiles, Symbols, c_source, global_symbols, run_tool, sources

TOOL = "mipsel-linux-gnu-"
HEADER_ADDRESS = 0x8000F800  # a program's source has its own header, and its image follows
LAUNCHER_ADDRESS = 0xBF07FC00


def link(source: Path, address: int) -> tuple[bytes, Symbols]:
    with tempfile.TemporaryDirectory() as folder:
        unlinked, linked, flat = (Path(folder, name) for name in ("o", "elf", "bin"))
        run_tool(f"{TOOL}as", "-EL", "-march=r3000", "-mabi=32", "-msoft-float", "-G0",
                 "-non_shared", "--fatal-warnings", "-I", source.parent, "-o", unlinked, source)
        run_tool(f"{TOOL}ld", "-EL", "-N", f"-Ttext={address:#x}", "-e", "0",
                 "-o", linked, unlinked)
        run_tool(f"{TOOL}objcopy", "-O", "binary", "-j", ".text", linked, flat)
        return flat.read_bytes(), global_symbols(TOOL, linked)


def assemble(source: Path, address: int = HEADER_ADDRESS) -> bytes:
    return link(source, address)[0]


def assembled_files() -> AssembledFiles:
    for name, address in (("bios.s", 0), ("launcher.s", LAUNCHER_ADDRESS)):
        source = ROOT / "src/machines/ps1/firmware" / name
        yield c_source(source, *link(source, address))
    for source in sources("docs/examples/ps1/*.s", "tests/probes/ps1/*.s", "tests/bench/ps1.s"):
        yield source.with_suffix(".exe"), assemble(source)
