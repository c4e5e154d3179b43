"""Programs with a known cause of lateness, and with each known mistake."""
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

    def test_a_z80_that_reads_the_cartridge(self):
        program = self.mega_drive(main="""
            move.w #0x100,0xa11100
            move.w #0x100,0xa11200
            lea code(pc),a0
            lea 0xa00000,a1
            .rept 5
            move.b (a0)+,(a1)+
            .endr
            clr.w 0xa11100
            bra.s .
        code: .byte 0x2a,0x00,0x80,0x18,0xfb,0""")  # ld hl,($8000); jr back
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


class Diagnoses(RasterTest):
    def assert_finds(self, program, *wanted, status=0):
        report = explain(program, status=status)
        self.assertEqual([f"{found['diagnosis']} {found['source']}"
                          for found in report["diagnoses"]], list(wanted))

    def test_a_masked_stretch_of_three_lines_loses_interrupts(self):
        self.assert_finds(self.st(main="""move.w #0x2700,sr
            moveq #120,d0
            dbra d0,.
            move.w #0x2300,sr"""), "lost timer_b")

    def test_software_end_of_interrupt_without_the_bclr(self):
        self.assert_finds(self.st(vr=0x48), "stuck-in-service timer_b")
        self.assert_finds(self.st(vr=0x48, handler="bclr #0,0xfffffa0f.w\n rte"))

    def test_enabled_but_masked_in_the_chip_or_in_the_cpu(self):
        self.assert_finds(self.st(before="clr.b 0xfffffa13.w"), "masked-for-good timer_b")
        self.assert_finds(self.st(main="stop #0x2600"), "masked-for-good timer_b")

    def test_a_handler_that_is_longer_than_its_period(self):
        slow = "moveq #45,d0\n dbra d0,.\n"
        rarely = "eor.w #1,d7\n beq.s 1f\n"
        self.assert_finds(self.st(handler=f"{rarely}{slow}1: rte"), "overrun timer_b")
        self.assert_finds(self.st(handler=f"{rarely}move.w #0x2300,sr\n{slow}1: rte"),
                          "re-entry timer_b")

    def test_a_vector_that_was_never_set_or_leads_to_blank_memory(self):
        self.assert_finds(self.st(before="move.l 0x124.w,0x120.w"), "empty-vector timer_b",
                          status=3)
        report = explain(self.st(before="move.l #0x50000,0x120.w"), frames=1)
        self.assertEqual([(found["diagnosis"], found["place"]) for found in report["diagnoses"]],
                         [("empty-vector", "$50000")])

    def test_a_push_without_its_pull_but_not_a_trap_inside_a_handler(self):
        self.assert_finds(self.st(handler="move.w #0x2300,-(sp)\n rte"),
                          "unbalanced-stack timer_b", status=3)
        self.assert_finds(self.st(handler="os 14,2\n rte", lines=10))

    def test_a_colour_written_too_late(self):
        late = "moveq #16,d0\n dbra d0,.\n move.w d1,0xffff8240.w\n rte"
        self.assert_finds(self.st(handler=late), "colour-in-picture timer_b")

    def test_neo_geo_without_irqack(self):
        self.assert_finds(self.neo_geo("move.b d0,0x300001\n rte", 5000),
                          "never-acknowledged timer")

    def test_neo_geo_with_a_tiny_period(self):
        report = explain(self.neo_geo("move.w #2,0x3c000c\n rte", 4), frames=4)
        self.assertIn("flood", [found["diagnosis"] for found in report["diagnoses"]])

    def test_mega_drive_with_a_colour_written_over_the_picture(self):
        self.assert_finds(self.mega_drive("""move.l #0xc0000000,(a6)
            moveq #15,d0
            dbra d0,.
            move.w d1,(a5)
            rte"""), "colour-in-picture hint")

    def test_playstation_without_the_write_to_i_stat(self):
        self.assert_finds(self.playstation("sw      $k0, I_STAT($s7)", "nop"),
                          "never-acknowledged counter1")

    def test_c64_with_a_bare_rti_through_the_kernals_vector(self):
        report = run_json(self.c64_raster("#put vic_flags, 1\n rti"), "--cycles", 100 * 63 + 60,
                          command="explain")
        self.assertEqual([found["diagnosis"] for found in report["diagnoses"]],
                         ["unbalanced-stack"])

    def test_c64_that_masks_the_cia_without_reading_it(self):
        wait = "ldy #20\n-   dex\n    bne -\n    dey\n    bne -\n"
        program = self.c64(f"""
            sei
            {wait}
            #put cia1_icr, $7f
            #vector irq_vector, leave
            cli
            jmp *""")
        self.assert_finds(program, "never-acknowledged timer-a")

    def test_c64_whose_nmi_handler_does_not_read_the_cia(self):
        self.assert_finds(self.c64("""
            #vector nmi_vector, handler
            #vector $dd04, 9999
            #put cia2_icr, $81
            #put $dd0e, $11
            jmp *\nhandler rti"""), "never-acknowledged timer-a")
