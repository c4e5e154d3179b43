"""Atari ST programs, and our firmware for it."""
import struct
from pathlib import Path

from guests import ROOT, AssembledFiles, m68k, sources

TOS_ADDRESS = 0xFC0000
CARTRIDGE_ADDRESS = 0xFA0000


def relocation_table(offsets: list[int]) -> bytes:
    if not offsets:
        return bytes(4)
    table = struct.pack(">I", offsets[0])
    for before, offset in zip(offsets, offsets[1:]):
        skips, rest = divmod(offset - before - 1, 254)
        table += b"\1" * skips + bytes([rest + 1])
    return table + b"\0"


def program(source: Path) -> bytes:
    text, offsets = m68k.assemble(source)
    if text.startswith(b"\x60\x1a"):  # the source has its own header
        return text
    return struct.pack(">HI22x", 0x601A, len(text)) + text + relocation_table(offsets)


def assembled_files() -> AssembledFiles:
    for name, address in (("tos.s", TOS_ADDRESS), ("launcher.s", CARTRIDGE_ADDRESS)):
        yield m68k.firmware(ROOT / "src/machines/atari-st/firmware" / name, address)
    for source in sources("docs/examples/atari-st/*.s", "tests/probes/atari-st/*.s",
                          "tests/bench/atari-st.s"):
        yield source.with_suffix(".prg"), program(source)
