"""Neo Geo cartridges and system ROMs, and the stand-in."""
from guests import ROOT, AssembledFiles, c_initialiser, m68k, sources

SYSTEM_ROM = 0xC00000


def assembled_files() -> AssembledFiles:
    stand_in = ROOT / "src/machines/neogeo/firmware/system_rom.s"
    yield c_initialiser(stand_in, m68k.assemble(stand_in, SYSTEM_ROM)[0])
    for source in sources("tests/probes/neogeo/*.s", "tests/bench/neogeo.s"):
        yield source.with_suffix(".bin"), m68k.assemble(source, SYSTEM_ROM)[0]
    for source in sources("docs/examples/neogeo/*.s"):
        yield source.with_suffix(".bin"), m68k.assemble(source)[0]
