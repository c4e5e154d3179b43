"""What the command says of a guest that crashes, or waits for ever on what is not modelled."""
from support.command import beamtick, run_json
from support.raster_programs import RasterTest
from guests import ps1

PS1_HEADER = """
    .set noreorder
    .ascii "PS-X EXE"
    .org 0x10
    .word start, 0, start, 0x800
    .org 0x30
    .word 0x801fff00
    .org 0x800
start: lui $s0, 0x1f80
"""
MDEC_WAIT = "1: lw $t0, 0x1824($s0)\n nop\n bltz $t0, 1b\n nop\n"


class StopTest(RasterTest):
    def ps_exe(self, body):
        text = f"{PS1_HEADER}{body}\n9: b 9b\n nop\n .org 0x1000\n"
        return self.write("test.exe", ps1.assemble(self.write("t.s", text.encode())))

    def neo_geo_main(self, body):
        return self.cartridge(f"""
            .org 0x64
            .long 0xc00438
            .org 0x100
            .ascii "NEO-GEO"
            .org 0x122
            move.w #0x2000,sr
            {body}""")

    def stop(self, *words, frames=5):
        report = run_json(*words, "--frames", frames, status=3)
        self.assertEqual(report["status"], "crashed")
        return report["stop"]

    def texts(self, stop):
        return [each["text"] for each in stop["instructions"] if not each["firmware"]]


class Crashes(StopTest):
    def test_a_jam_is_told_with_names_on_standard_output_and_in_one_line_on_standard_error(self):
        program = self.write("jam.prg", b"\x00\xc0\xa9\x12\xa2\x34\x02")
        labels = self.write("jam.vs", b"al C:c000 .begin\n")
        done = beamtick("run", program, "--machine", "c64", "--start", "0xc000", "--frames", 5,
                        "--symbols", labels)
        self.assertEqual((done.returncode, done.stderr),
                         (3, "beamtick: JAM: the 6502 has halted on opcode $02 at $C004\n"))
        self.assertRegex(done.stdout, r"\$C000 \(begin\) +lda #\$12\n +\$C002 \(begin\+2\) +ldx")
        self.assertIn("pc $C004  a $12  x $34", done.stdout)

    def test_an_instruction_is_named_as_it_ran_though_it_was_overwritten(self):
        stop = self.stop(self.c64("first ldy #7\n lda #$ea\n sta first\n sta first+1\n .byte 2"))
        self.assertEqual(self.texts(stop)[-5], "ldy #$07")
        self.assertEqual(stop["registers"]["y"], 7)

    def test_a_missing_call_shows_the_callers_code_and_registers(self):
        stop = self.stop(self.program("moveq #77,d1\n move.w #0xc8,d0\n trap #2"))
        self.assertEqual(self.texts(stop)[-3:], ["moveq #$4d, d1", "move.w #$c8, d0", "trap #$2"])
        self.assertTrue(stop["instructions"][-1]["firmware"])
        self.assertEqual((stop["registers"]["d0"], stop["registers"]["d1"]), (0xC8, 77))
        self.assertEqual(stop["registers"]["pc"], stop["instructions"][-2]["address"])

    def test_a_handler_that_interrupts_the_firmware_does_not_hide_the_caller(self):
        """The stand-in takes more than a line to find that it has no such function."""
        program = self.st("st 0x70000\n rte", "1: tst.b 0x70000\n beq.s 1b\n os 1,0x154")
        self.assertEqual(self.texts(self.stop(program))[-2:], ["move.w #$154, -(a7)", "trap #$1"])

    def test_an_exception_on_a_playstation(self):
        stop = self.stop(self.ps_exe("li $a1, 0x1235\n lw $a2, ($a1)"))
        self.assertEqual(self.texts(stop)[-1], "lw $a2, ($a1)")
        self.assertEqual(stop["registers"]["a1"], 0x1235)

    def test_a_double_fault_shows_the_interrupt_and_what_spoilt_the_stack(self):
        stop = self.stop(self.mega_drive("addq.l #1,a7\n rte"))
        self.assertEqual(self.texts(stop)[-2:], ["addq.l #$1, a7", "rte"])
        self.assertEqual(stop["instructions"][-2]["interrupt"], "vdp.hint")

    def test_a_run_through_empty_memory_takes_one_line(self):
        stop = self.stop(self.program("move.w #0x4afc,0x64000\n jmp 0x60000"))
        own = [each for each in stop["instructions"] if not each["firmware"]]
        self.assertEqual([(each["text"], each["count"]) for each in own[-3:]],
                         [("jmp $60000.l", 1), ("ori.b #$0, d0", 0x1000), ("illegal", 1)])

    def test_a_crash_on_a_part_that_is_left_out_names_it(self):
        stop = self.stop(self.program("supervisor\n tst.b 0xffff8a3c.w"))
        self.assertEqual((stop["waits"], stop["unmodelled"]["part"], stop["unmodelled"]["address"]),
                         (False, "the blitter", 0xFF8A3C))
        self.assertIsNone(self.stop(self.program("supervisor\n tst.b 0xf00000"))["unmodelled"])

    def test_a_late_crash_is_the_same_for_any_slices_and_after_a_resume(self):
        program = self.c64("wait lda $dc01\n cmp #$ff\n beq wait\n sei\n tax\n .byte 2")
        keys = ("--press", "joy1-fire@1900")
        stop = self.stop(program, *keys, frames=2000)
        self.assertEqual(self.texts(stop)[-3:], ["sei", "tax", "jam"])
        self.assertEqual(stop["registers"]["x"] & 0x10, 0)
        self.assertEqual(self.stop(program, *keys, "--slice", 997, frames=2000), stop)
        run_json(program, "--frames", 1890, "--save", self.folder / "s")
        self.assertEqual(self.stop("--resume", self.folder / "s", *keys, frames=20), stop)

    def test_a_state_that_had_crashed_has_only_registers(self):
        self.stop(self.c64("ldx #9\n .byte 2"), "--save", self.folder / "s")
        stop = self.stop("--resume", self.folder / "s")
        self.assertEqual((stop["instructions"], stop["registers"]["x"]), ([], 9))


class Waits(StopTest):
    def assert_waits(self, address, *words):
        stop = self.stop(*words)
        self.assertEqual((stop["waits"], stop["unmodelled"]["address"]), (True, address))
        return stop

    def assert_runs(self, *words):
        report = run_json(*words, "--frames", 5)
        self.assertEqual((report["status"], report.get("stop")), ("running", None))

    def test_every_command_names_the_register_and_the_loop(self):
        program = self.ps_exe(MDEC_WAIT)
        for command in (["run"], ["explain"], ["check", "--no-diagnoses"]):
            done = beamtick(*command, program, "--frames", 3)
            self.assertEqual((done.returncode, done.stderr), (3, (
                "beamtick: the program waits for ever at $80010004, polling MDEC1 at $1F801824: "
                "the MDEC is not modelled\n")))
            self.assertRegex(done.stdout, r"loop:\n +\$80010004 +lw.*\n.*nop\n.*bltz.*\n.*nop\nThe")
            self.assertNotIn("passed", done.stdout)

    def test_the_verdict_is_the_same_for_any_slices_and_changes_no_state(self):
        program = self.ps_exe(MDEC_WAIT)
        whole = run_json(program, "--frames", 4, status=3)
        self.assertEqual(run_json(program, "--frames", 4, "--slice", 13, status=3), whole)
        # Too short a run to be judged, whose state goes on as if nobody had looked.
        run_json(program, "--cycles", 20, "--save", self.folder / "s")
        resumed = run_json("--resume", self.folder / "s", "--frames", 4, status=3)
        self.assertEqual((resumed["state_hash"], resumed["stop"]),
                         (whole["state_hash"], whole["stop"]))

    def test_a_wait_in_compiled_code_with_interrupts_going_on(self):
        self.assert_waits(0x1F801824, self.ps_exe("""
            li $t0, 1
            sw $t0, 0x1074($s0)
            li $t0, 0x401
            mtc0 $t0, $12
        1:  jal read
            nop
            bltz $v0, 1b
            nop
        read: addiu $sp, -8
            sw $ra, ($sp)
            lw $v0, pointer
            lw $ra, ($sp)
            lw $v0, ($v0)
            jr $ra
            addiu $sp, 8
            .space 64
        pointer: .word 0x1f801824"""))

    def test_each_machine_knows_what_it_lacks(self):
        self.assert_waits(0xFFFA01, self.st(main="1: btst #5,0xfffffa01.w\n bne.s 1b"))
        self.assert_waits(0xDD00, self.c64("wait inc $d020\n bit $dd00\n bmi wait\n rts"))
        self.assert_waits(0xD41B, self.c64("wait lda $d41b\n cmp #$5a\n bne wait\n rts"))
        self.assert_waits(0x320000, self.neo_geo_main(
            "1: move.b d0,0x300001\n cmp.b #1,0x320000\n bne.s 1b\n bra.s ."))

    def test_an_answer_of_the_keyboard_is_told_from_a_key(self):
        def sending(*command):
            send = "".join(f"1: btst #1,(a0)\n beq.s 1b\n move.b #{byte},2(a0)\n"
                           for byte in command)
            return self.program(f"supervisor\n move.w #0x2700,sr\n lea 0xfffffc00.w,a0\n{send}"
                                "2: btst #0,(a0)\n beq.s 2b")
        self.assert_waits(0xFFFC00, sending(0x80, 0x01))
        self.assert_waits(0xFFFC00, sending(0x12, 0x16))
        self.assert_runs(sending())
        self.assert_runs(sending(0x0B, 0x16, 0x01))

    def test_a_time_out_is_no_endless_wait(self):
        poll = "btst #5,0xfffffa01.w\n beq.s 2f\n"
        self.assert_runs(self.st(main=f"moveq #-1,d7\n1: {poll} subq.l #1,d7\n bne.s 1b\n2:"))
        self.assert_runs(self.st(main=f"1: {poll} subq.l #1,0x70000\n bne.s 1b\n2:"))
        self.assert_runs(self.st(main=f"1: {poll} cmp.l #60000,0x466.w\n bcs.s 1b\n2:"))
        # The handler counts for hours, and the loop sees nothing of that until the end.
        self.assert_runs(self.st("subq.l #1,0x70000\n seq 0x70004\n rte",
                                 f"1: {poll} tst.b 0x70004\n beq.s 1b\n2:"))

    def test_a_handler_that_ends_the_wait_by_force(self):
        count = "addq.l #1,0x70000\n cmp.l #20000,0x70000\n bne.s 3f\n"
        main = "1: btst #5,0xfffffa01.w\n bne.s 1b\n out: bra.s out"
        self.assert_runs(self.st(f"{count} move.l #out,2(sp)\n3: rte", main))
        self.assert_runs(self.st(f"{count} move.w #0x4e71,out-2\n3: rte", main))

    def test_a_wait_that_a_key_or_the_beam_could_end(self):
        self.assert_runs(self.c64("sei\nwait bit $dd00\n bpl done\n lda $dc01\n cmp #$ef\n"
                                  " bne wait\ndone jmp done"))
        self.assert_runs(self.st(main="1: btst #4,0xfffffa01.w\n bne.s 1b"))
        self.assert_runs(self.ps_exe("""
        1:  lw $t0, 0x1070($s0)
            nop
            andi $t0, 5
            beqz $t0, 1b
            nop
            b 1b
            sw $zero, 0x1070($s0)"""))

    def test_an_idle_loop_that_only_happens_to_read_it(self):
        self.assert_runs(self.c64("idle lda $d41b\n sta $d020\n jmp idle"))
