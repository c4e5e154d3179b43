"""The stand-in TOS, by TOS's documented behaviour."""
from support.command import beamtick, run_json
from support.st_programs import StTest

TEXT = 0x10100
SCREEN = 0xF8000


class StartUp(StTest):
    def test_a_program_starts_in_user_mode_with_mask_3_and_its_basepage_on_the_stack(self):
        found = self.results("""
            moveq #0,d0
            move.w sr,d0
            and.w #0xff00,d0
            result
            move.l 4(sp),a0
            result a0
            result (a0)
            result 4(a0)
            result 8(a0)
        1:  result #1b""", 6)
        self.assertEqual(found, [0x300, TEXT - 256, TEXT - 256, SCREEN, TEXT, TEXT + 32])

    def test_the_mfp_and_the_variables_are_as_tos_leaves_them(self):
        report = run_json(self.program(""), "--frames", 0, "--option", "memory=512",
                          "--dump", "0xFFFA01:29", "--dump", "0x42E:4", "--dump", "0x44E:4",
                          "--dump", "0xFF8201:3")
        mfp, phystop, screen, base = (bytes.fromhex(dump["hex"]) for dump in report["dumps"])
        self.assertEqual(mfp[::2].hex(" "), "fe 00 00 14 60 00 00 00 00 14 60 48 00 00 51")
        self.assertEqual((phystop.hex(), screen.hex(), base[::2].hex()),
                         ("00080000", "00078000", "0780"))

    def test_timer_c_counts_200_hz_and_calls_its_hook_at_50(self):
        program = self.program("""
            pea hook(pc)
            move.w #0x100,-(sp)
            os 13,5,6
            bra.s .
        hook: addq.l #1,0x70000
            rts""")
        report = run_json(program, "--cycles", 8021247 + 1000, "--dump", "0x4BA:4",
                          "--dump", "0x70000:4", "--dump", "0x462:8")
        self.assertEqual([dump["hex"] for dump in report["dumps"]],
                         [f"{200:08x}", f"{50:08x}", f"{51:08x}" * 2])

    def test_the_vbl_calls_its_queue_unless_its_semaphore_is_taken(self):
        found = self.results("""
            supervisor
            move.l 0x456.w,a0
            move.l #count,28(a0)
            os 14,37
            os 14,37
            clr.w 0x452.w
            os 14,37
            result 0x70100
            result 0x466.w
            bra.s .
        count: addq.l #1,0x70100
            rts""", 2)
        self.assertEqual(found, [2, 4])

    def test_the_hbl_handler_raises_mask_0_to_3(self):
        found = self.results("supervisor\n stop #0x2000\n nop\n move.w sr,2(a6)", 1)
        self.assertEqual(found, [0x2300])


class Calls(StTest):
    def test_super_keeps_the_stack_and_goes_both_ways(self):
        found = self.results("""
            move.l sp,a5
            pea 1
            os 1,0x20,4
            result
            supervisor
            move.l d0,d7
            pea 1
            os 1,0x20,4
            result
            move.l d7,-(sp)
            os 1,0x20,4
            sub.l sp,a5
            result a5
            move.w sr,2(a6)
            and.w #0xff00,2(a6)""", 4)
        self.assertEqual(found, [0, -1, 0, 0x300])

    def test_supexec_runs_a_routine_in_supervisor_mode_and_returns_its_result(self):
        found = self.results("""
            pea 1f(pc)
            os 14,38,4
            result
            bra.s .
        1:  move.l 0x42e.w,d0
            rts""", 1)
        self.assertEqual(found, [0x100000])

    def test_setexc_returns_the_old_vector_and_minus_1_only_asks(self):
        call = "move.l #{},-(sp)\n move.w #0x48,-(sp)\n os 13,5,6\n result\n"
        found = self.results("".join(call.format(new) for new in (0x1234, -1, 0x5678, -1)), 4)
        self.assertEqual(found[1:], [0x1234, 0x1234, 0x5678])

    def test_memory_is_the_programs_until_it_shrinks_and_can_then_be_had_and_freed(self):
        def call(function, *longs, pad=""):
            pushes = "".join(f"move.l {value},-(sp)\n" for value in longs)
            return f"{pushes}{pad}os 1,{function},{4 * len(longs) + 2 * bool(pad)}\n result\n"

        def shrink(block, size):
            return call(0x4A, f"#{size}", f"#{block}", pad="clr.w -(sp)\n")

        basepage, free = TEXT - 256, TEXT - 256 + 0x1000
        steps = [(call(0x48, "#16"), 0), (shrink(basepage, 0x1000), 0),
                 (call(0x48, "#-1"), SCREEN - free), (call(0x48, "#15"), free),
                 (call(0x48, "#100"), free + 16), (call(0x49, f"#{free}"), 0),
                 (call(0x48, "#18"), free + 116), (call(0x48, "#16"), free),
                 (call(0x48, "#0x100000"), 0), (call(0x49, "#2"), -40),
                 (shrink(basepage, 0x2000), -67)]
        found = self.results("".join(code for code, _ in steps), len(steps), frames=10)
        self.assertEqual(found, [value for _, value in steps])

    def test_setscreen_sets_both_screens_and_the_resolution_and_clears(self):
        found = self.results("""
            move.l #-1,0x50000+31996
            move.w #1,-(sp)
            pea 0x60000
            pea 0x50000
            os 14,5,10
            os 14,2
            result
            os 14,3
            result
            os 14,4
            result
            result 0x50000+31996""", 4)
        self.assertEqual(found, [0x60000, 0x50000, 1, 0])

    def test_setpalette_waits_for_the_vbl_and_setcolor_does_not(self):
        ask = "move.l #0x000fffff,-(sp)\n os 14,7,4\n result\n"
        found = self.results(f"""
            move.l #0x000f0123,-(sp)
            os 14,7,4
            pea 1f(pc)
            os 14,6,4
            {ask}
            os 14,37
            {ask}
            bra.s .
        1:  .fill 16,2,0x456""", 2)
        self.assertEqual(found, [0x123, 0x456])

    def test_xbtimer_starts_each_timer_with_its_handler_and_jdisint_silences_it(self):
        def start(timer, control, data):
            return (f"pea handler(pc)\n move.l #{control << 16 | data},-(sp)\n"
                    f"move.w #{timer},-(sp)\n os 14,31,10\n")

        program = self.program(f"""
            {start(0, 7, 123)}{start(1, 8, 4)}{start(3, 6, 246)}
            move.w #5,-(sp)
            os 14,26,2
            bra.s .
        handler: clr.b 0xfffffa0f.w
            clr.b 0xfffffa11.w
            rte""")
        taken = {source["source"]: source["taken"]
                 for source in run_json(program, "--frames", 10)["sources"]}
        # Ten frames are 491,002 timer clocks.
        self.assertEqual(taken, {"hbl": 0, "vbl": 10, "timer_a": 19, "timer_b": 500, "timer_d": 19})

    def test_random_follows_the_documented_generator(self):
        seeds = [1, 3141592622, (3141592622 * 3141592621 + 1) % 2**32]
        self.assertEqual(self.results("os 14,17\n result\n" * 3, 3), [seed >> 8 for seed in seeds])

    def test_the_keyboard_takes_commands_at_its_baud_rate(self):
        events = self.trace(self.program("""
            pea 1f(pc)
            move.w #3-1,-(sp)
            os 14,25,6
            bra.s .
        1:  .byte 0x12,0x1a,0x08,0"""), "--frames", 1)
        writes = [event for event in events if event.get("chip") == "keyboard"]
        self.assertEqual([event["value"] for event in writes], [0x12, 0x1A, 0x08])
        self.assertAlmostEqual((writes[2]["tick"] - writes[1]["tick"]) / 4, 10 * 1024, delta=100)


class Endings(StTest):
    def test_output_is_printed_without_control_codes_and_pterm_ends_the_run(self):
        program = self.program(r"""
            pea 1f(pc)
            os 1,9,4
            move.w #'!',-(sp)
            os 1,2,2
            .word 0xa00a
            move.w #7,-(sp)
            os 1,0x4c
        1:  .asciz "\033Ehello\r\n"
            .even""")
        report = run_json(program, "--frames", 50)
        self.assertEqual((report["console"], report["status"], report["frames"]),
                         ("\\x1bEhello\n!", "exited", 0))
        done = beamtick("run", program, "--frames", 50)
        self.assertTrue(done.stdout.startswith("\\x1bEhello\n!\natari-st"))
        self.assertIn("ended with code 7", done.stdout)

    def test_waiting_for_a_key_lets_interrupts_go_on(self):
        report = run_json(self.program("os 1,7\n os 1,0"), "--frames", 3, "--dump", "0x466:4")
        self.assertEqual((report["status"], report["dumps"][0]["hex"]), ("running", "00000003"))

    def assert_crashes(self, body, message):
        done = beamtick("run", self.program(body), "--frames", 5)
        self.assertEqual((done.returncode, done.stderr.count("\n")), (3, 1))
        self.assertIn(message, done.stderr)

    def test_a_missing_call_is_named_with_its_caller(self):
        self.assert_crashes("os 1,0x3d", "GEMDOS Fopen ($3D), called at $01010A")
        self.assert_crashes("os 14,64", "XBIOS Blitmode ($40)")
        self.assert_crashes("os 13,4", "BIOS Rwabs ($04)")
        self.assert_crashes(".word 0xa003", "line A function ($A003), called at $010106")

    def test_an_exception_without_a_handler_is_named_with_its_place(self):
        self.assert_crashes("illegal", "illegal instruction (vector 4) near $010106")
        self.assert_crashes("tst.w 0x400.w", "bus error (vector 2) near $01010A")


class Keyboard(StTest):
    def test_a_key_gives_its_scan_code_and_its_character(self):
        presses = ("a@1+1", "shift@3+3", "1@4+1", "space@7", "f1@10")
        words = [word for press in presses for word in ("--press", press)]
        found = self.results("os 1,0x0b\n result\n" + "os 1,7\n result\n" * 4, 5, *words, frames=12)
        self.assertEqual(found, [0, 0x1E0061, 0x020021, 0x390020, 0x3B0000])

    def test_the_joystick_calls_its_vector(self):
        found = self.results("""
            os 14,34
            move.l d0,a0
            move.l #1f,24(a0)
            bra.s .
        1:  moveq #0,d0
            move.b 2(a0),d0
            result
            rts""", 4, "--press", "joy1-left@1+3", "--press", "joy1-fire@2+1", frames=6)
        self.assertEqual(found, [0x04, 0x84, 0x04, 0x00])

    def test_a_byte_takes_ten_bits_at_7812_baud(self):
        events = self.trace(self.program(""), "--frames", 2, "--press", "joy1-up@1")
        ticks = [e["tick"] for e in events if e["event"] == "fired" and e["source"] == "gpip4"]
        self.assertEqual([tick - ticks[0] for tick in ticks], [0, 4 * 10 * 1024])
