"""The PS-EXE loader and the stand-in BIOS."""
import struct

from support.command import ROOT, CommandTest, beamtick, run_json
from guests import ps1

HEAD = rf"""
    .include "{ROOT}/docs/examples/ps1/ps1.inc"
    .macro  result register=$v0
    sw      \register, 0($s6)
    addiu   $s6, 4
    .endm
    .macro  call table, number, a=0, b=0, c=0, d=0
    la      $a0, \a
    la      $a1, \b
    la      $a2, \c
    la      $a3, \d
    bios    \table, \number
    .endm
    .macro  system number
    li      $a0, \number
    syscall
    .endm
    .macro  count                   # adds 1 to `counted`
    lw      $t0, counted
    addiu   $t0, 1
    sw      $t0, counted
    .endm
    .equ    counted, 0x80100000
start:
    li      $s7, IO
    li      $s6, counted + 4
"""


class Ps1Test(CommandTest):
    def program(self, body, rest=""):
        """`body` ends in an endless loop, and `rest` follows that."""
        text = f"{HEAD}{body}\n1: b 1b\n{rest}\n end_of_program\n"
        return self.write("test.exe", ps1.assemble(self.write("test.s", text.encode())))

    def results(self, count, body, rest="", frames=5, words=()):
        """`counted`, and then what `result` has stored."""
        report = run_json(self.program(body, rest), "--frames", frames,
                          "--dump", f"0x80100000:{4 * count}", *words)
        return list(struct.unpack(f"<{count}I", bytes.fromhex(report["dumps"][0]["hex"])))

    def assert_stops(self, message, body):
        done = beamtick("run", self.program(body), "--frames", 2)
        self.assertEqual(done.returncode, 3)
        self.assertRegex(done.stderr, message)


class Loader(Ps1Test):
    def patched(self, program, **words):
        content = bytearray(program.read_bytes())
        for place, value in words.items():
            struct.pack_into("<I", content, int(place[2:], 16), value)
        return self.write("patched.exe", content)

    def test_the_header_sets_the_registers_and_zeroes_its_area(self):
        program = self.program("""
            .irp r, $sp, $fp, $gp, $a0, $a1
            result \\r
            .endr
            mfc0 $v0, $12
            result
            lw $v0, 0x80010400
            result""", ".org 0xC00\n .word 7")
        for words, expected in (
                ({}, (0x801FFF00, 0x801FFF00, 0, 1, 0, 0, 7)),
                (dict(at14=5, at28=0x80010400, at2c=4, at30=0x80180000, at34=0x20),
                 (0x80180020, 0x80180020, 5, 1, 0, 0, 0))):
            report = run_json(self.patched(program, **words), "--frames", 1,
                              "--dump", "0x80100004:28")
            self.assertEqual(struct.unpack("<7I", bytes.fromhex(report["dumps"][0]["hex"])),
                             expected)

    def test_a_bad_file_is_refused_with_its_fault(self):
        program = self.program("")
        for cause, words in (("only 2048 follow", dict(at1c=0xFFFFF800)),
                             ("an image of 2048 bytes at $801FFC00", dict(at18=0x801FFC00)),
                             ("at $80000000 is outside", dict(at18=0x80000000)),
                             ("at $1F810000 is outside", dict(at18=0x1F810000)),
                             ("a zeroed area", dict(at28=0x80100000, at2c=0xFFFFFFFC)),
                             ("no PS-EXE", dict(at00=0))):
            self.assert_refused(cause, "run", "--machine", "ps1", self.patched(program, **words),
                                "--frames", 1)
        self.assert_refused("inside its header", "run", self.write("cut.exe", b"PS-X EXE"),
                            "--frames", 1)

    def test_a_users_rom_boots_from_reset(self):
        source = self.write("rom.s", b"mfc0 $t0, $12\n sw $t0, 0x100($zero)\n1: b 1b\n")
        rom = self.write("rom.bin", ps1.assemble(source, 0xBFC00000))
        words = ("--machine", "ps1", "--frames", 1, "--firmware")
        self.assertEqual(run_json(*words, rom, "--dump", "0x100:4")["dumps"][0]["hex"], "00004000")
        self.assert_refused("does not call a shell", "run", *words, rom, self.program(""))
        self.assert_refused("512 KB", "run", *words, self.write("big.bin", bytes(0x80001)))


class UsersRom(Ps1Test):
    def setUp(self):
        super().setUp()
        rom = ps1.assemble(ROOT / "tests/machines/ps1/small_bios.s", 0xBFC00000)
        self.firmware = ("--firmware", self.write("rom.bin", rom))

    def test_time_counts_from_the_programs_first_instruction(self):
        events = self.trace(self.program("set I_MASK, 0"), *self.firmware, "--frames", 1)
        self.assertEqual([(e["frame"], e["line"]) for e in events if e["event"] == "write"],
                         [(0, 0)])

    def test_what_goes_to_the_terminal_is_printed_with_one_end_for_each_line(self):
        program = self.program("call 0xB0, 0x35, 1, text, 8", r'text: .ascii "a\r\nb\rc\n\n"')
        self.assertEqual(run_json(program, *self.firmware, "--frames", 1)["console"],
                         "a\nb\nc\n\n")

    def test_a_return_an_exit_and_an_unresolved_exception_are_reported(self):
        for body, status, message in (("li $v0, 5\n jr $ra", 0, "ended with code 5"),
                                      ("call 0xA0, 0x3A, 6", 0, "ended with code 6"),
                                      ("call 0xA0, 0x40", 3, "has no handler")):
            report = run_json(self.program(body), *self.firmware, "--frames", 1, status=status)
            self.assertIn(message, report["message"])

    def test_a_state_goes_on_with_the_launcher(self):
        program = self.program("call 0xB0, 0x35, 1, text, 1\n jr $zero", 'text: .ascii "a"')
        state = self.folder / "state"
        run_json(program, *self.firmware, "--cycles", 5, "--save", state)
        self.assertEqual(run_json("--resume", state, "--cycles", 2000)["console"], "a")


class WhoseCode(Ps1Test):
    def test_a_vector_that_the_program_has_overwritten_is_no_firmware(self):
        for example, is_firmware in (("raster", False), ("tick", True)):
            done = beamtick("explain", ROOT / f"docs/examples/ps1/{example}.exe", "--frames", 5)
            self.assertIn("entry sequence", done.stdout)
            self.assertEqual("firmware dispatch" in done.stdout, is_firmware, example)


class Text(Ps1Test):
    def output(self, body, rest):
        return run_json(self.program(body, rest), "--frames", 2)["console"]

    def test_printf_formats_as_c_does_and_takes_arguments_from_the_stack(self):
        text = "%d|%-5u|%04x|%#X|%c|%6s|%-3.1s|%+d|%.3o|%*d|%hd|%%"
        rest = f'format: .asciz "{text}"\nword: .asciz "hey"\nodd: .asciz "|%2-d|"'
        self.assertEqual(self.output("""
            addiu $sp, -64
            .set at_, 16
            .irp value, 255, 65, word, word, 7, 8, 4, 1, 0x1FFFF
            la $t0, \\value
            sw $t0, at_($sp)
            .set at_, at_ + 4
            .endr
            call 0xA0, 0x3F, format, -12, 34, 0xAB
            call 0xA0, 0x3F, odd, 5""", rest),
                         "-12|34   |00ab|0XFF|A|   hey|h  |+7|010|   1|-1|%|5 |")

    def test_both_tables_print_characters_and_strings(self):
        self.assertEqual(self.output("""
            call 0xA0, 0x3C, 49
            call 0xB0, 0x3D, 50
            call 0xA0, 0x3E, word
            call 0xB0, 0x3F, word
            call 0xB0, 0x35, 1, word, 2""", 'word: .asciz "hey"'), "12heyheyhe")

    def test_one_call_prints_only_so_much(self):
        text = self.output("call 0xA0, 0x3F, wide", 'wide: .asciz "%999999999999d%s"')
        self.assertEqual(len(text), 4096)


class Calls(Ps1Test):
    def test_a_missing_call_or_an_unhandled_exception_stops_the_run_and_is_named(self):
        self.assert_stops(r"lacks malloc, A\(\$33\), called at \$8001002.", "call 0xA0, 0x33")
        self.assert_stops(r"lacks OpenTh, B\(\$0E\)", "call 0xB0, 0x0E")
        self.assert_stops(r"lacks function, C\(\$1234\)", "call 0xC0, 0x1234")
        self.assert_stops(r"address error on a store at \$8001001", "sw $zero, 1($zero)")
        self.assert_stops("boot ROM", "li $t0, 0xBFC00000\n jr $t0")

    def test_a_program_ends_by_exit_or_by_returning(self):
        for body in ("call 0xA0, 0x06, 9", "li $v0, 9\n jr $ra"):
            self.assertIn("ended with code 9",
                          beamtick("run", self.program(body), "--frames", 1).stdout)

    def test_a_run_ends_in_the_same_state_however_it_is_sliced(self):
        words = (self.program("call 0xA0, 0x3E, word\n call 0xA0, 0x06", 'word: .asciz "hey"'),
                 "--frames", 1)
        self.assertEqual(run_json(*words), run_json(*words, "--slice", 1))

    def test_critical_sections_set_and_clear_two_bits_of_sr(self):
        self.assertEqual(self.results(6, """
            .irp number, 2, 1, 1
            system \\number
            .if \\number == 1
            result
            .endif
            mfc0 $v0, $12
            result
            .endr"""), [0, 0x401, 1, 0, 0, 0])

    def test_the_library_functions(self):
        found = self.results(10, """
            call 0xA0, 0x2B, counted, 0x41, 4
            call 0xA0, 0x28, counted + 3, 1
            call 0xA0, 0x2A, counted + 1, word + 2, 1
            call 0xA0, 0x27, word, counted, 1
            call 0xA0, 0x1B, word
            result
            call 0xA0, 0x19, 0x80110000, word
            call 0xA0, 0x17, 0x80110000, word
            result
            call 0xA0, 0x17, word + 2, word
            result
            call 0xA0, 0x0E, -5
            result
            call 0xA0, 0x30, 1
            call 0xA0, 0x2F
            result
            call 0xA0, 0x48, 0x08000001
            call 0xA0, 0x49, 0xE1000001
            call 0xA0, 0x4D
            result
            li $s0, 6
            call 0xA0, 0x13, 0x80120000
            bnez $v0, 2f
            li $s0, 0
            call 0xA0, 0x14, 0x80120000, 8
        2:  result
            result $s0
            call 0xA0, 0x39
            call 0xA0, 0x72
            result $s0""", 'word: .asciz "hey"')
        self.assertEqual(found,
                         [0x417968, 3, 0, ord("y") - ord("h"), 5, 16838, 0x14822001, 8, 6, 6])

    def test_flush_cache_makes_new_code_run(self):
        self.assertEqual(self.results(3, """
            jal routine
            li $t0, 2
            sh $t0, routine
            jal routine
            result
            call 0xA0, 0x44
            jal routine
            result""", ".org 0xF00\n .set noreorder\nroutine: li $v0, 1\n jr $ra\n nop"), [0, 1, 2])

    def test_the_counter_calls(self):
        self.assertEqual(self.results(8, """
            call 0xB0, 0x02, 0xF2000001, 300, 0x1000
            lw $v0, COUNTER1 + MODE($s7)
            result
            lw $v0, COUNTER1 + TARGET($s7)
            result
            call 0xB0, 0x02, 2, 300, 0x11
            set COUNTER2, 77
            call 0xB0, 0x03, 2
            result
            call 0xB0, 0x06, 2
            call 0xB0, 0x03, 2
            result
            call 0xB0, 0x04, 1
            call 0xB0, 0x04, 3
            result
            lw $v0, I_MASK($s7)
            result
            call 0xB0, 0x05, 1
            lw $v0, I_MASK($s7)
            result"""), [0, 0x558, 300, 77, 0, 0, 0x21, 0x01])


class Interrupts(Ps1Test):
    VBLANK_ON = "call 0xB0, 0x04, 3\n system 2\n"
    OPEN = "call 0xB0, 0x08, 0xF2000003, 2, {}, callback\n move $s0, $v0\n"
    CALLBACK = "callback: count\n jr $ra\n"

    @staticmethod
    def on_event(number):
        return f"move $a0, $s0\n bios 0xB0, {number}\n"

    def test_an_enabled_event_calls_back_until_it_is_disabled(self):
        start = self.OPEN.format(0x1000) + "result\n"
        self.assertEqual(self.results(2, start + self.VBLANK_ON, self.CALLBACK), [0, 0xF1000000])
        start += self.on_event(0x0C) + self.VBLANK_ON
        self.assertEqual(self.results(1, start, self.CALLBACK), [5])
        for number in (0x0D, 0x09):
            body = start + "2: lw $t0, counted\n bne $t0, 2, 2b\n" + self.on_event(number)
            self.assertEqual(self.results(1, body, self.CALLBACK), [2])

    def test_an_event_can_be_tested_waited_for_and_taken_back(self):
        test = self.on_event(0x0B) + "result\n"
        deliver = "call 0xB0, 0x07, 0xF2000003, 2\n"
        body = (self.OPEN.format(0x2000) + self.on_event(0x0C) + test + deliver + test + test
                + deliver + "call 0xB0, 0x20, 0xF2000003, 2\n" + test + self.VBLANK_ON
                + "2:" + self.on_event(0x0A) + "count\n b 2b")
        self.assertEqual(self.results(5, body, "callback:"), [5, 0, 1, 0, 0])

    def test_events_run_out_after_sixteen(self):
        body = f".rept 16\n{self.OPEN.format(0)}.endr\n result\n{self.OPEN.format(0)} result"
        self.assertEqual(self.results(3, body, "callback:"), [0, 0xF100000F, 0xFFFFFFFF])

    HOOK = """
        hooked: result
            count
            set I_STAT, 0
            li $t7, -1
            mult $t7, $t7
            bios 0xB0, 0x17
        buffer: .word hooked, 0x801F0000, 0, 0, 0, 0, 0, 0, 0, counted + 4, IO, 0"""

    def test_the_hook_gets_what_the_kernel_does_not_acknowledge_and_registers_survive(self):
        hook = "call 0xB0, 0x19, buffer\n"
        keep = "call 0xB0, 0x5B, 0\n call 0xC0, 0x0A, 3, 0\n sw $v0, counted + 8\n"
        watch = "li $t7, 9\n mthi $t7\n 2: mfhi $t6\n addu $t6, $t7\n sw $t6, counted + 12\n b 2b"
        self.assertEqual(self.results(1, hook + self.VBLANK_ON, self.HOOK), [0])
        self.assertEqual(self.results(4, hook + keep + self.VBLANK_ON + watch, self.HOOK),
                         [5, 1, 1, 18])
        unhook = "call 0xB0, 0x18\n"
        self.assertEqual(self.results(1, hook + keep + unhook + self.VBLANK_ON, self.HOOK), [0])

    def test_a_chains_handler_runs_if_its_verifier_says_so(self):
        rest = """
        verifier: lw $v0, IO + I_STAT
            andi $v0, 1
            jr $ra
        handler: sw $a0, counted + 4
            count
            jr $ra
        link: .word 0, handler, verifier, 0"""
        add = "call 0xC0, 0x02, 0, link\n"
        self.assertEqual(self.results(2, add + self.VBLANK_ON, rest), [5, 1])
        self.assertEqual(self.results(1, add + "call 0xC0, 0x03, 0, link\n" + self.VBLANK_ON, rest),
                         [0])

    def test_started_pads_take_vblank_and_fill_their_buffers(self):
        body = ("call 0xB0, 0x12, counted + 4, 4, counted + 8, 4\n" + self.OPEN.format(0x1000)
                + self.on_event(0x0C) + "call 0xB0, 0x13\n")
        presses = ("--press", "pad1-cross@2+9", "--press", "pad2-start@2+9")
        self.assertEqual(self.results(3, body, self.CALLBACK, words=presses),
                         [5, 0xBFFF4100, 0xFFF74100])
        self.assertEqual(self.results(3, body + "call 0xB0, 0x14", self.CALLBACK), [5, 0xFF, 0xFF])

    def test_a_pad_answers_on_the_port_and_acknowledges_all_bytes_but_the_last(self):
        exchange = "".join(f"li $t0, {byte}\n jal exchange\n" for byte in (1, 0x42, 0, 0, 0))
        found = self.results(6, """
            li $t0, 0x88
            sh $t0, 0x4E($s7)
            li $t0, 0x0D
            sh $t0, 0x48($s7)""" + "\n" + exchange, """
        exchange: li $t1, 0x1013
            sh $t1, 0x4A($s7)
            sw $zero, 0x70($s7)
            sb $t0, 0x40($s7)
            li $t0, 1000
        1:  addiu $t0, -1
            bnez $t0, 1b
            lbu $v0, 0x40($s7)
            lw $t0, 0x70($s7)
            andi $t0, 0x80
            sll $t0, 1
            or $v0, $t0
            result
            jr $ra""", words=("--press", "pad1-up@0+9", "--press", "pad1-square@0+9"))
        self.assertEqual(found[1:], [0x1FF, 0x141, 0x15A, 0x1EF, 0x07F])

    def test_a_program_can_replace_the_handler_of_faults_through_the_kernels_tables(self):
        self.assertEqual(self.results(3, """
            la $t0, skip
            sw $t0, 0x200 + 4 * 0x40($zero)
            break
            call 0xB0, 0x57
            la $t0, skip
            sw $t0, 4 * 0x0E($v0)
            call 0xB0, 0x0E""", """
        skip: count
            lw $t0, 0x108($zero)
            lw $t0, 0($t0)
            lw $t1, 0x88($t0)
            addiu $t1, 4
            sw $t1, 0x88($t0)
            lw $t1, 0x98($t0)
            sw $t1, counted + 4
            jr $ra"""), [2, 9 << 2, 0])
