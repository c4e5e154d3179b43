#!/usr/bin/env python3
"""Assembles the project's guest code with the GNU tools.

usage: assemble.py                  brings every assembled file in the repository up to date
       assemble.py --check          names those that differ from their source, and fails
       assemble.py SOURCE OUTPUT    assembles one file; a .prg is an Atari ST program
"""
import re
import struct
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TOS_ADDRESS = 0xFC0000


def m68k_tool(name: str, *words: object) -> str:
    command = [f"m68k-linux-gnu-{name}", *map(str, words)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def assemble_m68k(source: Path, address: int = 0) -> tuple[bytes, list[int]]:
    """Returns the code, and the offsets of the longs in it that hold its own addresses."""
    with tempfile.TemporaryDirectory() as folder:
        unlinked, linked, flat = (Path(folder, name) for name in ("o", "elf", "bin"))
        m68k_tool("as", "-m68000", "--register-prefix-optional", "-I", source.parent,
                  "-o", unlinked, source)
        m68k_tool("ld", f"-Ttext={address:#x}", "-e", "0", "--emit-relocs", "-o", linked, unlinked)
        m68k_tool("objcopy", "-O", "binary", "-j", ".text", linked, flat)
        found = re.findall(r"^(\w+) R_68K_32\b", m68k_tool("objdump", "-r", linked), re.MULTILINE)
        return flat.read_bytes(), sorted(int(offset, 16) for offset in found)


def relocation_table(offsets: list[int]) -> bytes:
    if not offsets:
        return bytes(4)
    table = struct.pack(">I", offsets[0])
    for before, offset in zip(offsets, offsets[1:]):
        skips, rest = divmod(offset - before - 1, 254)
        table += b"\1" * skips + bytes([rest + 1])
    return table + b"\0"


def atari_program(source: Path) -> bytes:
    text, offsets = assemble_m68k(source)
    if text.startswith(b"\x60\x1a"):  # the source has its own header
        return text
    return struct.pack(">HI22x", 0x601A, len(text)) + text + relocation_table(offsets)


def c_initialiser(source: Path, code: bytes) -> bytes:
    rows = [",".join(map(str, code[at:at + 24])) + ",\n" for at in range(0, len(code), 24)]
    return f"/* Made from {source.name} by ./dev assemble. */\n{''.join(rows)}".encode()


def build(source: Path, output: Path) -> bytes:
    return atari_program(source) if output.suffix == ".prg" else assemble_m68k(source)[0]


def assembled_files() -> Iterator[tuple[Path, bytes]]:
    """Each assembled file in the repository, and what it should hold."""
    tos = ROOT / "src/machines/atari-st/tos.s"
    yield tos.with_suffix(".inc"), c_initialiser(tos, assemble_m68k(tos, TOS_ADDRESS)[0])
    for pattern, suffix in (("docs/examples/atari-st/*.s", ".prg"),
                            ("tests/probes/atari-st/*.s", ".prg"),
                            ("tests/bench/atari-st.s", ".prg"),
                            ("tests/bench/mix68k.s", ".bin")):
        for source in sorted(ROOT.glob(pattern)):
            yield source.with_suffix(suffix), build(source, source.with_suffix(suffix))


def main(words: list[str]) -> int:
    if len(words) == 2:
        Path(words[1]).write_bytes(build(Path(words[0]), Path(words[1])))
        return 0
    if words not in ([], ["--check"]):
        print(__doc__, file=sys.stderr)
        return 2
    stale = [(path, wanted) for path, wanted in assembled_files()
             if not path.exists() or path.read_bytes() != wanted]
    for path, wanted in stale:
        print(path.relative_to(ROOT), "differs from its source" if words else "written")
        if not words:
            path.write_bytes(wanted)
    return 1 if stale and words else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
