"""A small raster program for each machine, into which a test puts a handler and a main loop."""
from support.command import ROOT
from support.st_programs import StTest
from guests import m68k, m6502, ps1


class RasterTest(StTest):
    def st(self, handler="rte", main="stop #0x2300", lines=1, vr=0x40, before=""):
        """Timer B, every so many lines."""
        return self.program(f"""
            supervisor
            move.w #0x2700,sr
            clr.b 0xfffffa09.w
            move.l #handler,0x120.w
            move.b #{vr},0xfffffa17.w
            move.b #{lines},0xfffffa21.w
            move.b #1,0xfffffa07.w
            move.b #1,0xfffffa13.w
            move.b #8,0xfffffa1b.w
            {before}
            move.w #0x2300,sr
        main: {main}
            bra.w main
        handler: {handler}""")

    def cartridge(self, text):
        source = self.write("rom.s", f"{text}\n".encode())
        return self.write("rom.bin", m68k.assemble(source)[0].ljust(0x1000, b"\0"))

    def neo_geo(self, handler, period):
        return self.cartridge(f"""
            .org 0x64
            .long 0xc00438,handler
            .org 0x100
            .ascii "NEO-GEO"
            .org 0x122
            move.w #0xb0,0x3c0006
            move.l #{period},0x3c0008
            move.w #0x2000,sr
            bra.s .
        handler: {handler}""")

    def mega_drive(self, handler="rte", main="stop #0x2000", vint="0"):
        """An H-int on every eighth line. The VDP's control port is at (a6), its data at (a5)."""
        return self.cartridge(f"""
            .long 0xfffe00,start
            .org 0x70
            .long handler,0,{vint}
            .org 0x100
            .ascii "SEGA MEGA DRIVE "
            .org 0x200
        start: lea 0xc00004,a6
            lea 0xc00000,a5
            move.l #0x8c818a07,(a6)
            move.l #0x80148154,(a6)
            move.w #0x2000,sr
        main: {main}
            bra.w main
        handler: {handler}""")

    def c64(self, text):
        """`text` has the names and macros of the examples."""
        start = f'  .include "{ROOT}/docs/examples/c64/start.inc"\n'
        source = self.write("test.asm", f"{start}{text}\n".encode())
        return self.write("test.prg", m6502.assemble(source))

    def c64_raster(self, handler, line=100, before="bit cia1_icr"):
        return self.c64(f"""
            sei
            #put cia1_icr, $7f
            {before}
            #vector irq_vector, handler
            #put vic_control, $1b
            #put vic_raster, {line}
            #put vic_flags, 1
            sta vic_mask
            cli
            jmp *\nhandler {handler}""")

    def playstation(self, old, new):
        """The raster example, with a change."""
        folder = ROOT / "docs/examples/ps1"
        text = (folder / "raster.s").read_text().replace('"ps1.inc"', f'"{folder}/ps1.inc"')
        self.assertIn(old, text)
        source = self.write("t.s", text.replace(old, new).encode())
        return self.write("test.exe", ps1.assemble(source))
