"""Mega Drive cartridges."""
from pathlib import Path

from guests import AssembledFiles, m68k, sources

LEAST_BYTES = 0x1000


def cartridge(source: Path) -> bytes:
    return m68k.assemble(source)[0].ljust(LEAST_BYTES, b"\0")


def assembled_files() -> AssembledFiles:
    for source in sources("docs/examples/megadrive/*.s", "tests/probes/megadrive/*.s",
                          "tests/bench/megadrive.s"):
        yield source.with_suffix(".bin"), cartridge(source)
