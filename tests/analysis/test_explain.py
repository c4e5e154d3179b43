"""Programs with a known cause of lateness."""
from support.command import beamtick, run_json
from support.raster_programs import RasterTest


def explain(program, *words, frames=8, status=0):
    return run_json(program, "--frames", frames, *words, command="explain", status=status)


class Causes(RasterTest):
    def worst(self, program, source, *words):
        report = explain(program, "--source", source, "--during", "2-", *words)
        interrupt = report["interrupts"][0]
        self.assertEqual(sum(cause["clocks"] for cause in interrupt["causes"]),
                         interrupt["latency"])
        return {cause["cause"]: (cause["clocks"], cause["text"]) for cause in interrupt["causes"]}

    def test_from_stop_an_st_has_only_the_mfps_delay_and_the_56_clocks_of_entry(self):
        causes = self.worst(self.st(), "timer_b")
        self.assertEqual({cause: clocks for cause, (clocks, _) in causes.items()},
                         {"chip": 4, "acknowledge": 12, "entry": 44})

    def test_a_divs(self):
        program = self.st(main="moveq #-1,d0\n divs #3,d0")
        clocks, text = self.worst(program, "timer_b")["instruction"]
        self.assertIn("divs.w #$3, d0", text)
        self.assertTrue(150 <= clocks <= 164, clocks)

    def test_a_masked_stretch_and_the_instruction_that_began_it(self):
        program = self.st(main="ori.w #0x700,sr\n .rept 50\n nop\n .endr\n move.w #0x2300,sr")
        clocks, text = self.worst(program, "timer_b")["masked"]
        self.assertEqual(clocks, 50 * 4 + 16)
        self.assertIn("ori.w #$700, sr", text)

    def test_another_handler(self):
        program = self.st(before="move.l #vbl,0x70.w", handler="""rte
            vbl: move.w #0x2700,sr
            move.w #2800,d0
            dbra d0,.
            rte""")
        clocks, text = self.worst(program, "timer_b")["behind"]
        self.assertIn("glue.vbl", text)
        self.assertAlmostEqual(clocks, 120 + 2800 * 12 + 60 - (63 * 512 + 400), delta=16)

    def test_the_e_clock_makes_an_acknowledge_last_10_to_18_clocks(self):
        lengths = {self.worst(self.st(), "vbl", "--during", frame)["acknowledge"][0]
                   for frame in range(2, 7)}
        self.assertEqual(lengths, {10, 12, 14, 16, 18})

    def test_a_bad_line_and_the_kernals_29_cycles_of_dispatch(self):
        causes = self.worst(self.c64_raster("#put vic_flags, 1\n jmp leave", line=51), "raster")
        self.assertTrue(40 <= causes["stolen"][0] <= 43, causes)
        self.assertIn("vic", causes["stolen"][1])
        clear = self.worst(self.c64_raster("#put vic_flags, 1\n jmp leave", line=20), "raster")
        self.assertEqual((clear["entry"][0], clear["dispatch"][0]), (7, 29))
        self.assertIn("jmp $08", clear["instruction"][1])

    def test_a_dma(self):
        program = self.mega_drive(main="""
            move.l #0x93409400,(a6)
            move.l #0xc0000080,(a6)""")
        clocks, text = self.worst(program, "hint")["stolen"]
        self.assertIn("vdp", text)
        self.assertGreater(clocks, 2 * 488)  # 64 words, at 18 a line

    def with_busy_z80(self, loop):
        """A Mega Drive whose Z80 reads the cartridge for ever, while the 68000 runs `loop`."""
        return self.mega_drive(main=f"""
            move.w #0x100,0xa11100
            move.w #0x100,0xa11200
            lea code(pc),a0
            lea 0xa00000,a1
            .rept 5
            move.b (a0)+,(a1)+
            .endr
            clr.w 0xa11100
            {loop}
        code: .byte 0x2a,0x00,0x80,0x18,0xfb,0""")  # ld hl,($8000); jr back

    def test_a_z80_that_reads_the_cartridge(self):
        program = self.with_busy_z80("bra.s .")
        clocks, text = self.worst(program, "hint")["stolen"]
        self.assertIn("z80", text)
        self.assertGreaterEqual(clocks, 10)

    def test_the_playstations_dma(self):
        program = self.playstation("1:      divu", """
            .equ    DPCR, 0xF0
            .equ    CHANNEL6, 0xE0
            set     DPCR, 0x08000000
        1:  set     CHANNEL6, 0x100000
            set     CHANNEL6 + 4, 0x8000
            set     CHANNEL6 + 8, 0x11000002  # clears an ordering table of 32,768 words
            divu""")
        clocks, text = self.worst(program, "irq.counter1")["stolen"]
        self.assertIn("dma", text)
        self.assertGreater(clocks, 1000)

    def test_the_chip_that_stole_the_most_is_named(self):
        program = self.with_busy_z80("""
        1:  move.l #0x93409400,(a6)
            move.l #0xc0000080,(a6)
            bra.s 1b""")
        self.assertIn("by vdp", self.worst(program, "hint")["stolen"][1])

    def test_the_instruction_that_ran_is_named_though_it_has_been_overwritten(self):
        program = self.c64("""
        mask sei
            #put mask, $ea
            ldy #20
        -   dex
            bne -
            dey
            bne -
            cli
            jmp *""")
        self.assertIn("masked by sei at $080D", beamtick("explain", program, "--frames", 5).stdout)
        program = self.st(main="moveq #-1,d0\n slow: divs #3,d0\n move.w #0x81fc,slow",
                          handler="move.w #0x4e71,slow\n rte", lines=7)
        self.assertIn("divs.w", self.worst(program, "timer_b")["instruction"][1])

    def test_a_division_on_the_r3000a(self):
        causes = self.worst(self.playstation("", ""), "irq.counter1")
        self.assertIn("mflo", causes["instruction"][1])

    def test_the_handlers_length_and_share(self):
        report = explain(self.st(handler="nop\n rte"), "--source", "timer_b")
        self.assertEqual([(load["handled"], load["shortest"], load["longest"])
                          for load in report["loads"]], [(8 * 200, 24, 24)])
        self.assertAlmostEqual(report["loads"][0]["share"], 200 * (56 + 24) / 160256)

    def test_a_given_frame_and_line(self):
        done = beamtick("explain", self.st(), "--frames", 3, "--at", "1:100")
        self.assertIn("mfp.timer_b fired in frame 1, line 100, dot 400, and was 60 clocks late",
                      done.stdout)
        self.assertEqual(done.stdout.count("fired in"), 1)
