#!/usr/bin/env python3
"""Compiles tests/bench/compiled/work.c for each CPU, and for the host, which gives the checksum
that they must come to. Needs Debian's cc65, gcc-m68k-linux-gnu and gcc-mipsel-linux-gnu."""
import json
import os
import tempfile
from pathlib import Path

from guests import ROOT, run_tool

BENCH = ROOT / "tests/bench"
SOURCES = BENCH / "compiled"
WORK = SOURCES / "work.c"
PS1_FILE_BYTES = 0x1800


def with_cc65() -> bytes:
    run_tool("cc65", "-t", "none", "-Oi", "--static-locals", "-o", "work.s", WORK)
    run_tool("ca65", "-o", "work.o", "work.s")
    run_tool("ca65", "-o", "start.o", SOURCES / "m6502.s")
    run_tool("ld65", "-C", SOURCES / "m6502.cfg", "-o", "flat", "start.o", "work.o")
    return Path("flat").read_bytes()


def with_gcc(target: str, start: str, address: int, flags: str) -> bytes:
    run_tool(f"{target}-linux-gnu-gcc", *flags.split(), "-O2", "-ffreestanding", "-fno-pic",
             "-nostdlib", "-static", f"-Wl,-N,-e0,--build-id=none,-Ttext={address:#x}",
             "-Wl,--no-warn-rwx-segments,-znoexecstack", "-o", "elf", SOURCES / start, WORK)
    run_tool(f"{target}-linux-gnu-objcopy", "-O", "binary", "-j", ".text", "-j", ".rodata",
             "elf", "flat")
    return Path("flat").read_bytes()


def write(name: str, code: bytes, checksum: list[str], **setup: object) -> None:
    (BENCH / name).write_bytes(code)
    results = [{"name": f"checksum_{offset}", "offset": offset, "size": 1, "expect": int(value),
                "tolerance": 0} for offset, value in enumerate(checksum)]
    probe = {**setup, "program": name, "cycles": 5_000_000, "oracle": "the same C on the host",
             "about": "The checksum of the first four rounds of compiled/work.c.",
             "results": results}
    (BENCH / name).with_suffix(".json").write_text(json.dumps(probe, indent=2) + "\n")


def main() -> None:
    run_tool("gcc", "-o", "host", SOURCES / "host.c", WORK)
    checksum = run_tool("./host").split()
    write("compiled6502.bin", with_cc65(), checksum,
          machine="bare6502", load="0x400", address="0x200")
    write("compiled68k.bin", with_gcc("m68k", "m68k.s", 0, "-m68000"), checksum,
          machine="bare68k", address="0xF00")
    code = with_gcc("mipsel", "r3000.s", 0x8000F800,
                    "-march=r3000 -mfp32 -msoft-float -mno-abicalls -G0")
    if len(code) > PS1_FILE_BYTES:
        raise SystemExit("work.c has outgrown IMAGE_BYTES in r3000.s")
    write("compiled3000.exe", code.ljust(PS1_FILE_BYTES, b"\0"), checksum,
          machine="ps1", address="0x80100000")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main()
