"""Commodore 64 programs, and the stand-in ROMs."""
from guests import ROOT, AssembledFiles, m6502, sources


def assembled_files() -> AssembledFiles:
    yield m6502.firmware(ROOT / "src/machines/c64/firmware/kernal.asm")
    for source in sources("docs/examples/c64/*.asm", "tests/probes/c64/*.asm",
                          "tests/bench/c64.asm"):
        yield source.with_suffix(".prg"), m6502.assemble(source)
