"""What a 68000's board costs: each workload beside the bare CPU, and beside a guest that waits."""
import tempfile
from pathlib import Path

from guests import atari_st, m68k
from workloads import PROGRAMS, Bench

WAIT = "1: stop #0x2000\n bra.s 1b\n"
ST = "clr.l -(sp)\n move.w #0x20,-(sp)\n trap #1\n" + WAIT.replace("0x2000", "0x2300")
MEGA_DRIVE = f"""
    .long 0xfffe00,start
    .org 0x78
    .long vblank
    .org 0x200
vblank: rte
start: move.l #0x81648c81,0xc00004
{WAIT}"""
NEO_GEO = f"""
    .long 0x10f300,start
    .org 0x64
    .long vblank
vblank: move.w #7,0x3c000c
    move.b d0,0x300001
    rte
start: move.w #7,0x3c000c
{WAIT}"""


def measure(bench: Bench) -> None:
    with tempfile.TemporaryDirectory() as name:
        source = Path(name, "wait.s")
        bare = bench.cpu("bare68k", 1500, "--machine", "bare68k", PROGRAMS / "mix68k.bin")
        runners = [bare]
        for machine, busy, text in (("atari-st", "atari-st.prg", ST),
                                    ("megadrive", "megadrive.bin", MEGA_DRIVE),
                                    ("neogeo", "neogeo.bin", NEO_GEO)):
            source.write_text(text)
            waiting = Path(name, machine)
            waiting.write_bytes(atari_st.program(source) if text is ST else
                                m68k.assemble(source, 0xC00000 if text is NEO_GEO else 0)[0])
            words = ["--machine", machine, "--no-summary"] + ["--firmware"] * (text is NEO_GEO)
            runners.append(bench.cpu(f"{machine}, busy", 600, *words, PROGRAMS / busy))
            runners.append(bench.cpu(f"{machine}, in STOP", 10000, *words, waiting))
            runners[-2].peer, runners[-1].peer = bare, runners[-2]
        bench.report("The 68000's boards", "MHz", runners)
