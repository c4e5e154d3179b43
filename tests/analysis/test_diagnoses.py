"""Programs with each known mistake, and with each trick that looks like one."""
from support.command import beamtick, run_json
from support.raster_programs import RasterTest


def explain(program, *words, frames=8, status=0):
    return run_json(program, "--frames", frames, *words, command="explain", status=status)


class DiagnosisTest(RasterTest):
    def assert_finds(self, program, *wanted, words=(), frames=8, status=0):
        report = explain(program, *words, frames=frames, status=status)
        self.assertEqual([f"{found['diagnosis']} {found['source']}"
                          for found in report["diagnoses"]], list(wanted))
        return report

    def c64_split(self, handler, line=100, main="inc $02", before=""):
        """A raster interrupt through the CPU's own vector, with the KERNAL switched out."""
        return self.c64(f"""
            sei
            #put cia1_icr, $7f
            bit cia1_icr
            #put $01, $35
            #vector $fffe, handler
            #put vic_control, $1b
            #put vic_raster, {line}
            {before}
            #put vic_flags, 1
            sta vic_mask
            cli\nmain {main}
            jmp main\nhandler {handler}""")

    def chain(self, first, second="", lines=(60, 100)):
        """Two splits. `first` goes on to set the second's line at the place of NEXT."""
        def step(target, line):
            return f"#vector $fffe, {target}\n #put vic_raster, {line}\n asl vic_flags\n"
        return self.c64_split(f"""pha
            {first.replace("NEXT", step("second", lines[1]))}
            pla
            rti\nsecond pha
            {second}
            {step("handler", lines[0])}
            pla
            rti""", line=lines[0])


def wait_for(line):
    return f"lda #{line}\n-   cmp vic_raster\n bne -\n"


EVERY_OTHER_FRAME = "lda $fb\n eor #1\n sta $fb\n beq +\n"
UNEVEN = "divu #7,d2\n addq.l #5,d2"  # a 68000's main loop that gives plenty of jitter


class Faults(DiagnosisTest):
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
        late = ".rept 50\n nop\n .endr\n not.w 0xffff8240.w\n rte"
        self.assert_finds(self.st(handler=late, main=UNEVEN, lines=20), "colour-in-picture timer_b")

    def test_a_border_colour_that_breaks_in_view(self):
        late = ".fill 8, $ea\n inc border\n asl vic_flags\n rti"
        self.assert_finds(self.c64_split(late, line=30), "border-break raster", frames=20)
        vbl = "rte\n vbl: .rept 3900\n nop\n .endr\n not.w 0xffff8240.w\n rte"
        self.assert_finds(self.st(handler=vbl, before="move.l #vbl,0x70.w", main=UNEVEN),
                          "border-break vbl", frames=20)

    def test_a_split_that_changes_its_line_or_breaks_a_line_in_changing_places(self):
        self.assert_finds(self.c64_split("""pha
            lda $fb
            eor #1
            sta $fb
            ora #102\n- cmp vic_raster
            bne -
            .fill 27, $ea
            inc border
            asl vic_flags
            pla
            rti"""), "trembling-split raster", frames=20)
        self.assert_finds(self.c64_split("""pha
            .fill 6, $ea
            #put vic_control, $5b  ; with the bitmap's bit, this mode is black
            #put vic_control, $7b
            .fill 40, $ea
            #put vic_control, $1b
            asl vic_flags
            pla
            rti""", line=101), "trembling-split raster", frames=20)

    def test_a_compare_line_that_is_set_after_the_beam_has_passed_it(self):
        report = self.assert_finds(self.chain(f"{EVERY_OTHER_FRAME}{wait_for(110)}+\n NEXT"),
                                   "missed-line raster", frames=30)
        self.assertIn("line 100", report["diagnoses"][0]["detail"])

    def test_a_split_that_runs_into_the_next(self):
        self.assert_finds(self.chain(f"NEXT\n {wait_for(110)}"), "overrun raster")

    def test_a_handler_that_returns_with_registers_changed(self):
        report = self.assert_finds(self.c64_split("lda #1\n ldx #2\n sta vic_flags\n rti"),
                                   "registers-changed raster", frames=30)
        self.assertIn("X", report["diagnoses"][0]["detail"])
        report = self.assert_finds(self.st(handler="moveq #0,d2\n rte", main=UNEVEN),
                                   "registers-changed timer_b")
        self.assertEqual(report["diagnoses"][0]["detail"], "It changes D2")

    def test_one_split_of_a_chain_that_forgets_the_acknowledge(self):
        self.assert_finds(self.chain("#vector $fffe, second\n #put vic_raster, 100"),
                          "never-acknowledged raster")

    def test_a_handler_that_breaks_into_itself_and_never_returns(self):
        self.assert_finds(self.st(handler="move.w #0x2300,sr\n .rept 150\n nop\n .endr\n rte"),
                          "re-entry timer_b", frames=2)

    def test_a_forgotten_cli(self):
        program = self.c64_split("asl vic_flags\n rti", main="sei\n lda $02")
        self.assert_finds(program, "masked-for-good raster")

    def test_during_and_source_govern_the_diagnoses(self):
        program = self.st(before="move.l #vbl,0x70.w\n clr.w 0x600.w", handler="""rte
            vbl: addq.w #1,0x600.w
            rte""", main="""cmp.w #10,0x600.w
            bcc.s main
            move.w #0x2700,sr
            moveq #120,d0
            dbra d0,.
            move.w #0x2300,sr""")
        self.assert_finds(program, "lost timer_b", frames=20)
        self.assert_finds(program, "lost timer_b", frames=20, words=["--during", 5])
        self.assert_finds(program, frames=20, words=["--during", "12-"])
        self.assert_finds(program, frames=20, words=["--source", "vbl"])

    def test_a_handler_that_is_always_too_long_is_told_once(self):
        self.assert_finds(self.st(handler=".rept 150\n nop\n .endr\n rte"), "overrun timer_b")

    def test_neo_geo_without_irqack(self):
        self.assert_finds(self.neo_geo("move.b d0,0x300001\n rte", 5000),
                          "never-acknowledged timer")

    def test_neo_geo_with_the_backdrop_changed_in_mid_line(self):
        handler = "move.w #2,0x3c000c\n .rept 60\n nop\n .endr\n not.w 0x401ffe\n rte"
        self.assert_finds(self.neo_geo(handler, 8 * 384 - 1), "colour-in-picture timer")

    def test_playstation_with_a_target_that_its_counter_has_passed(self):
        program = self.playstation("sw      $k0, I_STAT($s7)", """sw $k0, I_STAT($s7)
        2:  lw $k0, COUNTER1($s7)
            lw $k1, COUNTER1 + TARGET($s7)
            andi $k0, 0xffff
            sltiu $k0, 130
            bnez $k0, 2b
            xori $k1, 100 ^ 120
            sw $k1, COUNTER1 + TARGET($s7)""")
        self.assert_finds(program, "missed-line counter1", frames=20)

    def test_neo_geo_with_a_tiny_period(self):
        report = explain(self.neo_geo("move.w #2,0x3c000c\n rte", 4), frames=4)
        self.assertIn("flood", [found["diagnosis"] for found in report["diagnoses"]])

    def test_mega_drive_with_a_colour_written_over_the_picture(self):
        self.assert_finds(self.mega_drive("""move.l #0xc0000000,(a6)
            moveq #15,d0
            dbra d0,.
            not.w d1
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


class Tricks(DiagnosisTest):
    def assert_notes(self, program, words, place=""):
        note, = self.assert_finds(program, frames=30)["notes"]
        self.assertIn(words, note["text"])
        self.assertIn(place, note["place"])

    def assert_is_silent(self, program):
        self.assertEqual(self.assert_finds(program, frames=30)["notes"], [])

    def test_an_hbl_that_is_let_in_once_a_frame(self):
        self.assert_is_silent(self.st(before="move.l #handler,0x68.w", lines=200,
                                      handler="rte\n", main="""stop #0x2300
            stop #0x2100
            stop #0x2100"""))

    def test_polling_with_interrupts_masked(self):
        self.assert_notes(self.c64("sei\n-   lda vic_raster\n sta border\n jmp -"), "polls",
                          "$080D")
        self.assert_notes(self.mega_drive(main="move.w #0x2700,sr\n move.w (a6),d0"), "polls")

    def test_the_nmi_lock(self):
        for cycles in 0, 0xFFFF:
            self.assert_notes(self.c64_split("asl vic_flags\nnmi rti", before=f"""
                #vector $fffa, nmi
                #vector $dd04, {cycles}
                #put cia2_icr, $81
                #put $dd0e, $11"""), "locks it out")

    def test_slow_work_that_the_next_split_interrupts(self):
        self.assert_is_silent(self.chain(f"NEXT\n cli\n {wait_for(140)}"))

    def test_an_interrupt_that_moves_down_the_screen(self):
        self.assert_is_silent(self.c64_split(f"""pha
            {wait_for(200)}
            inc $fb
            lda $fb
            sta vic_raster
            asl vic_flags
            pla
            rti""", line=60, before="sta $fb"))

    def test_a_colour_that_does_not_change_or_is_not_on_the_line(self):
        self.assert_is_silent(self.c64_split(".fill 8, $ea\n inc $d027\n asl vic_flags\n rti"))
        for write in "move.w #0x777,0xffff8240.w", "not.w 0xffff8246.w":
            self.assert_is_silent(self.st(handler=f".rept 50\n nop\n .endr\n {write}\n rte",
                                          main=UNEVEN, lines=20))
        self.assert_is_silent(self.mega_drive("""move.l #0xc07e0000,(a6)
            .rept 40
            nop
            .endr
            not.w 0xff0000
            move.w 0xff0000,(a5)
            rte"""))

    def test_a_colour_in_the_line_above_a_mega_drives_picture(self):
        main = "move.l #0x80048174,(a6)\n stop #0x2000"
        self.assert_is_silent(self.mega_drive(main=main, handler="""
            rte
        vint: cmp.b #0xff,4(a6)
            bne.s vint
            .rept 40
            nop
            .endr
            move.l #0xc07e0000,(a6)
            not.w 0xff0000
            move.w 0xff0000,(a5)
            rte""", vint="vint"))

    def test_a_colour_that_lands_on_the_same_dot_in_every_frame(self):
        late = ".rept 50\n nop\n .endr\n not.w 0xffff8240.w\n rte"
        self.assert_notes(self.st(handler=late, lines=20), "same dot")

    def test_losses_while_loading(self):
        program = self.mega_drive(vint="handler", main="""
            .macro frames count
            moveq #\\count-1,d6
        1:  cmp.b #0x40,4(a6)
            bne.s 1b
        2:  cmp.b #0x20,4(a6)
            bne.s 2b
            dbra d6,1b
            .endm
            move.l #0x80048174,(a6)
            frames 5
            move.w #0x2700,sr
            frames 3
            move.w #0x2000,sr
            bra.s .""")
        self.assert_notes(program, "loads")
        self.assertEqual(beamtick("check", program, "--frames", 60, "--during", "30-59",
                                  "--no-diagnoses").stdout, "passed\n")

    def test_registers_that_are_left_to_the_handlers(self):
        self.assert_is_silent(self.c64_split("lda #1\n inx\n sta vic_flags\n rti", main="jmp *"))
        self.assert_is_silent(self.st(before="move.l #vbl,0x70.w", main=UNEVEN, handler="""
            tst.w (a6)+
            rte
        vbl: lea 0x10000,a6
            rte"""))

    def test_a_register_in_which_a_handler_ends_the_main_programs_wait(self):
        self.assert_is_silent(self.st(lines=200, handler="moveq #1,d3\n rte", main="""
            moveq #0,d3
            .rept 20
            nop
            .endr
        1:  tst.w d3
            beq.s 1b"""))

    def test_a_handler_that_begins_with_zeroes_to_pass_time(self):
        self.assert_is_silent(self.st(handler=".fill 5,4,0\n rte", lines=20))
