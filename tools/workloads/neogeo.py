"""A timer interrupt on every line of a busy Neo Geo, beside MAME."""
import tempfile
from pathlib import Path

from workloads import DRAWING, PROGRAMS, Bench, Runner

ROM = PROGRAMS / "neogeo.bin"
ROM_BYTES = 0x20000
HALTED_Z80 = bytes.fromhex("f37618fd")
FRAMES_PER_SECOND = 6000000 / (384 * 264)


def write_rom_set(folder: Path) -> None:
    """MAME warns about their checksums, and runs."""
    swapped = bytearray(ROM.read_bytes())
    swapped[0::2], swapped[1::2] = swapped[1::2], swapped[0::2]
    folder.mkdir()
    for name, content in (("sp-s2.sp1", bytes(swapped)), ("sm1.sm1", HALTED_Z80),
                          ("sfix.sfix", b""), ("000-lo.lo", b"")):
        (folder / name).write_bytes(content.ljust(ROM_BYTES, b"\0"))


def measure(bench: Bench) -> None:
    with tempfile.TemporaryDirectory() as roms:
        write_rom_set(Path(roms, "neogeo"))
        mame = Runner("MAME, with its video and sound", lambda frames: [
            "mame", "neogeo", "-noreadconfig", "-rompath", roms, "-video", "none", "-sound", "none",
            "-nothrottle", "-skip_gameinfo", "-seconds_to_run", round(frames / FRAMES_PER_SECOND)
        ], round(50 * FRAMES_PER_SECOND))
        words = ("--machine", "neogeo", "--firmware", ROM)
        bench.report("Neo Geo", "frames/s", [
            mame,
            bench.board("not drawing", 8000, *words, "--no-summary", peer=mame),
            bench.board("with the table", 8000, *words, peer=mame),
            bench.board("drawing", 4000, *words, *DRAWING, peer=mame)])
