"""Atari ST programs that are written inside a test."""
import struct

from support.command import ROOT, CommandTest, run_json
from guests import atari_st

MACROS = r"""
    .macro  os trap,function,bytes=0
    move.w  #\function,-(sp)
    trap    #\trap
    lea     2+\bytes(sp),sp
    .endm
    .macro  supervisor
    clr.l   -(sp)
    os      1,0x20,4
    .endm
    .macro  result value=d0
    move.l  \value,(a6)+
    .endm
    lea     0x70000,a6
"""


class StTest(CommandTest):
    def assemble(self, text):
        source = self.write("test.s", text.encode())
        return self.write("test.prg", atari_st.program(source))

    def program(self, body):
        """`body` may use the macros above. It ends in an endless loop."""
        return self.assemble(f"{MACROS}{body}\n bra.s .\n")

    def probe(self, body):
        """`body` is the main part of a probe, with all that their common start offers."""
        return self.assemble(f'.include "{ROOT}/tests/probes/atari-st/common.inc"\nmain:{body}\n')

    def results(self, body, count, *words, frames=5):
        """The first longs that `result` has stored, signed."""
        report = run_json(self.program(body), "--frames", frames, "--dump", f"0x70000:{4 * count}",
                          *words)
        return list(struct.unpack(f">{count}i", bytes.fromhex(report["dumps"][0]["hex"])))
