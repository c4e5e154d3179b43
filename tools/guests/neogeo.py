"""Neo Geo cartridges and system ROMs, and the stand-in."""
from guests import ROOT, AssembledFiles, m68k, sources

SYSTEM_ROM = 0xC00000


def assembled_files() -> AssembledFiles:
    yield m68k.firmware(ROOT / "src/machines/neogeo/firmware/system_rom.s", SYSTEM_ROM)
    for source in sources("tests/probes/neogeo/*.s", "tests/bench/neogeo.s"):
        yield source.with_suffix(".bin"), m68k.assemble(source, SYSTEM_ROM)[0]
    for source in sources("docs/examples/neogeo/*.s"):
        yield source.with_suffix(".bin"), m68k.assemble(source)[0]
