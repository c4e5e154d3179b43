"""The C64's wiring, its loader and its stand-in ROMs. docs/c64.md has the expected figures."""
import unittest
from pathlib import Path

from support.command import ROOT, CommandTest, beamtick, run_json
from support.pictures import Picture

from guests import m6502

OPEN_ROMS = Path("/usr/share/open-roms/C64")
RESULTS = 0xC000
WHITE, BLUE, LIGHT_BLUE = 0xFFFFFF, 0x352879, 0x6C5EB5


def basic(*lines):
    return b"\x01\x08" + b"".join(b"\x0b\x08\x0a\x00" + line + b"\0" for line in lines) + b"\0\0"


class C64Test(CommandTest):
    def assemble(self, code):
        """Statements are separated by '|', and a label ends with ':'. `keep` stores A as the next
        result."""
        head = [(ROOT / "docs/examples/c64/start.inc").read_text(), f"kept := {RESULTS}",
                "keep .segment", "sta kept", "kept += 1", ".endm"]
        text = "\n".join(head + [line.strip() for line in code.split("|")])
        return self.write("test.prg", m6502.assemble(self.write("test.asm", text.encode() + b"\n")))

    def dump(self, code, address, length, *words, frames=3):
        report = run_json(self.assemble(code), "--frames", frames, "--dump", f"{address}:{length}",
                          *words)
        return list(bytes.fromhex(report["dumps"][0]["hex"]))

    def results(self, code, *words, frames=3):
        return self.dump(code + "| jmp *", RESULTS, code.count("#keep"), *words, frames=frames)


def peeks(*addresses):
    return "".join(f"| lda {address} | #keep " for address in addresses)


class Start(C64Test):
    def test_registers_are_as_run_leaves_them(self):
        code = "php | #keep | txa | #keep | tya | #keep | pla | #keep | tsx | txa | #keep"
        self.assertEqual(self.results(code), [0, 0, 0, 0x30, 0xF6])

    def test_memory_and_chips_are_as_run_leaves_them(self):
        wanted = {0: 0x2F, 1: 0x37, 0x2B: 1, 0x2C: 8, 0x2A6: 1, 0x314: 0x31, 0x315: 0xEA,
                  0x316: 0x66, 0x317: 0xFE, 0x318: 0x47, 0x319: 0xFE, 0xDC00: 0x7F, 0xDC01: 0xFF,
                  0xDC02: 0xFF, 0xDC03: 0, 0xDC0E: 1, 0xDC0F: 8, 0xDD00: 0x97, 0xDD02: 0x3F,
                  0xDD03: 0, 0xDD0E: 8, 0xDD0F: 8, 0xDC0B: 1, 0xD011: 0x1B, 0xD015: 0,
                  0xD016: 0xC8, 0xD018: 0x15, 0xD019: 0x71, 0xD01A: 0xF0, 0xD020: 0xFE,
                  0xD021: 0xF6}
        self.assertEqual(dict(zip(wanted, self.results(peeks(*wanted)))), wanted)

    def test_ntsc_never_reaches_the_compare_line(self):
        self.assertEqual(self.results(peeks(0x2A6, 0xD019), "--machine", "c64-ntsc"), [0, 0x70])

    def test_the_end_of_the_program_is_noted(self):
        for address in (0x2D, 0xAE):
            self.assertEqual(self.dump("rts", address, 2), [0x0E, 0x08])

    def test_the_system_timer_has_its_latch(self):
        for machine, latch in (("c64", 0x4025), ("c64-ntsc", 0x4295)):
            ticks = [e["tick"] for e in self.trace(self.assemble("rts"), "--machine", machine,
                                                   "--frames", 3)
                     if e["event"] == "fired" and e["chip"] == "cia1"]
            self.assertEqual(ticks[1] - ticks[0], latch + 1)

    def test_each_vic_has_its_frame(self):
        for machine, vic, cycles in (("c64", "8565", 19656), ("c64-ntsc", "6567r8", 17095),
                                     ("c64-ntsc", "8562", 17095), ("c64-ntsc", "6567r56a", 16768)):
            report = run_json(self.assemble("rts"), "--machine", machine, "--option", f"vic={vic}",
                              "--frames", 2)
            self.assertEqual(report["cycles"], 2 * cycles)


class Loader(C64Test):
    CODE = b"\xee\x00\xc0\x60"  # INC $C000, RTS

    def runs(self, content, *words):
        report = run_json(self.write("a.prg", content), "--frames", 1, "--dump", "0xC000:1", *words)
        self.assertEqual(report["dumps"][0]["hex"], "01")

    def test_sys_lines_in_their_usual_forms(self):
        for lines in ([b"\x9e2112"], [b" \x9e (2112) BY ME"], [b"\x9e2112:\x8f HI"],
                      [b"\x8f FIRST", b"\x9e 21 12"], [b"\x9e\xc2(43)\xaa256\xac\xc2(44)\xaa63"]):
            self.runs(basic(*lines).ljust(2 + 63, b"\0") + self.CODE)

    def test_a_file_may_begin_in_the_screen_and_run_on_through_its_sys_line(self):
        self.runs(b"\xc0\x07" + bytes(0x41) + basic(b"\x9e2112")[2:].ljust(63, b"\0") + self.CODE)

    def test_start_and_load_stand_in_for_a_sys_line(self):
        self.runs(b"\x00\x10" + self.CODE, "--machine", "c64", "--start", "0x1000")
        self.runs(b"\x00\x10" + self.CODE, "--machine", "c64", "--start", "0x2000", "--load",
                  "0x2000")

    def test_bad_programs_are_refused(self):
        for cause, content, *words in (
                ("truncated", b"\x01\x08"), ("do not fit", b"\xff\xff\1\2"),
                ("--start", b"\x00\x10\x60"), ("SYS line", basic(b"\x99 1")),
                ("SYS line", basic(b"\x9e99999999999")), ("SYS line", basic(b"\x9e2070\xab9")),
                ("SYS line", b"\x01\x08\x0b\x08\x0a\x00\x9e"),
                ("outside", basic(b"\x9e2061"), "--start", "0x10000"),
                ("no key 'banana'", basic(b"\x9e2061"), "--press", "banana@1"),
                ("pen:LINE:CYCLE", basic(b"\x9e2061"), "--press", "pen:312:1@1"),
                ("light pen", basic(b"\x9e2061"), "--press", "pen:1:1@1+1000000"),
                ("KEY@FRAME", basic(b"\x9e2061"), "--press", "a@1+")):
            self.assert_refused(cause, "run", "--machine", "c64", self.write("a.prg", content),
                                "--frames", 1, *words)

    def test_bad_firmware_is_refused(self):
        (self.folder / "empty").mkdir()
        for cause, rom in (("8 KB", self.write("short", bytes(100))),
                           ("does not boot: JAM", self.write("jam", b"\x02\xe0" * 4096)),
                           ("empty", self.folder / "empty")):
            self.assert_refused(cause, "run", self.assemble("rts"), "--firmware", rom,
                                "--frames", 1)

    def test_d7ff_ends_the_run_only_if_asked(self):
        program = self.assemble("#put $d7ff, $ff | rts")
        self.assertEqual(run_json(program, "--frames", 1)["status"], "running")
        report = run_json(program, "--frames", 1, "--option", "d7ff=exit", status=255)
        self.assertEqual((report["status"], report["cycles"]), ("exited", 5))


@unittest.skipUnless(OPEN_ROMS.is_dir(), "Debian's open-roms is not installed")
class UsersRoms(C64Test):
    def test_basic_starts_the_program_and_time_counts_from_there(self):
        code = "sta border | inc count | lda count | cmp #2 | beq * | jsr $a659 | jsr $a533"
        code += "| jmp $a7ae"
        self.assertEqual(self.dump(code, RESULTS, 1, "--firmware", OPEN_ROMS, frames=60), [2])
        events = self.trace(self.assemble(code), "--firmware", OPEN_ROMS, "--frames", 1)
        self.assertEqual(next(e["tick"] for e in events if e["event"] == "write"), 3)

    def test_a_sys_line_that_basic_cannot_read_is_followed_all_the_same(self):
        line = b"\x9e\xc2(43)\xaa256\xac\xc2(44)\xaa63"
        program = self.write("a.prg", basic(line).ljust(2 + 63, b"\0") + Loader.CODE)
        report = run_json(program, "--firmware", OPEN_ROMS, "--frames", 1, "--dump", "0xC000:1")
        self.assertEqual(report["dumps"][0]["hex"], "01")

    def test_any_set_of_roms_prints_and_has_its_own_bytes(self):
        program = self.assemble("lda #'A' | jsr chrout | sei | #put 1, $33 | lda $ffd4 | jmp *")
        for names in (["kernal"], ["chargen"], ["kernal", "chargen"], ["chargen", "kernal"],
                      ["basic", "kernal"], ["basic", "chargen", "kernal"]):
            roms = {name: (OPEN_ROMS / name).read_bytes() for name in names}
            report = run_json(program, "--firmware", self.write("roms", b"".join(roms.values())),
                              "--frames", 2, "--dump", "0xA000:8192", "--dump", "0xD000:4096",
                              "--dump", "0xE000:8192")
            self.assertEqual(report["console"], "A")
            for name, dump in zip(("basic", "chargen", "kernal"), report["dumps"]):
                self.assertEqual(bytes.fromhex(dump["hex"]) == roms.get(name), name in roms)

    def test_open_roms_run_a_program_in_either_order(self):
        names = ("basic", "kernal", "chargen")
        joined = b"".join((OPEN_ROMS / name).read_bytes() for name in names)
        program = self.assemble("lda #$93 | jsr chrout | lda #'A' | jsr chrout | jmp *")
        reports = [run_json(program, "--firmware", firmware, "--frames", 5, "--dump", "0x400:2")
                   for firmware in (OPEN_ROMS, self.write("roms", joined))]
        self.assertEqual(reports[0]["dumps"][0]["hex"], "0120")
        self.assertEqual(reports[0], reports[1])


class Memory(C64Test):
    def test_each_bank_shows_its_roms_and_writes_go_beneath_them(self):
        code = "sei | #put $d000, 2 | #put $a000, 1 | sta $e000 | #put 1, $33 | #put $d000, 1"
        code += "".join(f"| #put 1, {0x30 + bank}" + peeks(0xA000, 0xD000, 0xE000)
                        for bank in range(8))
        ram, io, characters, basic_rom, kernal = 1, 2, 0x3C, 0x94, 0x85
        self.assertEqual(self.results(code), [
            ram, ram, ram, ram, characters, ram, ram, characters, kernal,
            basic_rom, characters, kernal, ram, ram, ram, ram, io, ram, ram, io, kernal,
            basic_rom, io, kernal])

    def test_port_inputs_are_pulled_or_keep_their_level_and_the_top_two_fade(self):
        code = "sei | #put 0, $ff | #put 1, $ef | #put 0, 0" + peeks(1)
        self.assertEqual([self.dump(code + "| jmp *", 1, 1, frames=n) for n in (17, 19)],
                         [[0xDF], [0x1F]])

    def test_chips_repeat_through_their_pages(self):
        code = "#put $d3c0, 77 | #put $ddf4, 9 | sta $dd15 | nop" + peeks(0xD000, 0xD02F, 0xDD04)
        self.assertEqual(self.results(code), [77, 0xFF, 9])

    def test_the_open_bus_shows_the_idle_byte_of_the_vics_bank(self):
        wait = "| - lda $d012 | cmp #{} | bne - | .fill 4, $ea"  # on into the graphics' cycles
        code = "sei | #put $3fff, $a7 | #put $7fff, $5b | #put $d800, $ff" + wait.format(10)
        code += peeks(0xDE00, 0xD800) + "| #put $dd00, 2" + wait.format(20) + peeks(0xDFFF)
        self.assertEqual(self.results(code), [0xA7, 0xAF, 0x5B])

    def test_the_serial_bus_reads_back_what_pulls_it(self):
        code = "".join(f"| #put $dd00, {3 + 16 * n}" + peeks(0xDD00) for n in range(4))
        self.assertEqual([byte >> 6 for byte in self.results(code)], [3, 2, 1, 0])

    def test_a_write_to_the_port_leaves_the_vics_byte_in_ram(self):
        """A sprite whose shape is at address 0 then collides only if that byte is not blank."""
        code = """sei | #put $3fff, {} | ldx #2 | lda #0 | - sta 0,x | inx | cpx #64 | bne -
            | sta $07f8 | sta $07f9 | - lda $d012 | cmp #20 | bne - | .fill 4, $ea
            | #put 0, $2f | #put 1, $37 | #put $d001, 99 | sta $d003 | #put $d015, 3 | jmp *"""
        self.assertEqual([self.dump(code.format(byte), 0xD01E, 1) for byte in (0, 1)], [[0], [3]])


class Keys(C64Test):
    def test_a_key_joins_its_row_and_column_either_way(self):
        code = "sei | #put $dc00, $fd" + peeks(0xDC01) + "| #put $dc00, $fe" + peeks(0xDC01)
        code += "| #put $dc02, 0 | #put $dc03, $ff | #put $dc01, $fb" + peeks(0xDC00)
        self.assertEqual(self.results(code, "--press", "a@0"), [0xFB, 0xFF, 0xFD])

    def test_a_joystick_pulls_its_line(self):
        self.assertEqual(self.results(peeks(0xDC00, 0xDC01), "--press", "joy2-fire@0", "--press",
                                      "joy1-up@0"), [0x6F, 0xFE])

    def test_getin_gives_what_was_typed(self):
        program = self.assemble("- jsr $ffe4 | beq - | jsr chrout | jmp -")
        presses = ["h@2", "i@6", "shift@9+4", "1@10", "return@15"]
        report = run_json(program, "--frames", 20, *(f"--press={press}" for press in presses))
        self.assertEqual(report["console"], "HI!\n")

    def test_stop_is_seen(self):
        code = "- jsr $ffe1 | bne - | lda #1 | #keep"
        self.assertEqual([self.results(code, "--press", f"{key}@0") for key in ("stop", "a")],
                         [[1], [0]])

    def test_restore_does_nothing_while_cia_2_holds_nmi(self):
        code = """#vector nmi_vector, nmi | #vector $dd04, 9 | #put $dd0d, {} | #put $dd0e, $19
            | jmp * | nmi: inc count | rti"""
        self.assertEqual([self.dump(code.format(mask), RESULTS, 1, "--press", "restore@1",
                                    "--press", "restore@4", frames=6) for mask in (0x81, 0x01)],
                         [[1], [2]])


class StandIn(C64Test):
    def writes_to_border(self, code):
        events = self.trace(self.assemble("#put $d011, $0b |" + code), "--frames", 2)
        return [next(e["tick"] for e in events if e["event"] == kind and e.get(key) == name)
                for kind, key, name in (("handler", "source", "timer-a"),
                                        ("write", "register", "EC"),
                                        ("returned", "source", "timer-a"))]

    def test_an_irq_takes_29_cycles_to_its_vector_and_26_from_ea7e(self):
        handler, write, returned = self.writes_to_border(
            "#vector irq_vector, irq | jmp * | irq: sta border | jmp leave_cia")
        self.assertEqual((write - 3 - handler, returned - (write + 1 + 3)), (29, 26))

    def test_an_nmi_takes_7_cycles_to_its_vector_and_22_from_febc(self):
        handler, write, returned = self.writes_to_border(
            "sei | #vector nmi_vector, nmi | #vector $dd04, 9 | #put $dd0d, $81 | #put $dd0e, $19"
            "| jmp * | nmi: sta border | pha | pha | pha | jmp $febc")
        self.assertEqual((write - 3 - handler, returned - (write + 1 + 9 + 3)), (7, 22))

    def test_brk_takes_28_cycles_and_leaves_the_stack_pointer_in_x(self):
        code = """#vector brk_vector, on_brk | sta border | brk
            | on_brk: sta border | #keep | txa | #keep"""
        self.assertEqual(self.results(code), [0x10, 0xF0])
        first, second = (e["tick"] for e in self.trace(self.folder / "test.prg", "--frames", 1)
                         if e.get("register") == "EC")
        self.assertEqual(second - first, 7 + 28 + 4)

    def test_the_default_nmi_masks_and_acknowledges_cia_2(self):
        code = "#vector $dd04, 999 | #put $dd0d, $81 | #put $dd0e, $11 | rts"
        taken = [e for e in self.trace(self.assemble(code), "--frames", 2)
                 if e["event"] == "returned" and e["chip"] == "cia2"]
        self.assertEqual(len(taken), 1)

    def test_the_jiffy_clock_wraps_after_a_day(self):
        code = "lda #$ff | ldx #$19 | ldy #$4f | jsr $ffdb | rts"
        self.assertEqual(self.dump(code, 0xA0, 3, frames=1), [0, 0, 0])

    def test_chrout_keeps_registers_and_clears_carry_and_i(self):
        code = """sei | sec | lda #65 | ldx #1 | ldy #2 | jsr chrout | php | #keep | txa | #keep
            | tya | #keep | pla | and #5 | #keep"""
        self.assertEqual(self.results(code), [65, 1, 2, 0])

    def test_strings_and_numbers_reach_the_screen_and_the_output(self):
        code = """lda #<text | ldy #>text | jsr $ab1e | ldx #<65535 | lda #>65535 | jsr $bdcd
            | lda #0 | tax | jsr $bdcd | rts | text: .null "X", $93, "A", 13, 18, "B", 146"""
        report = run_json(self.assemble(code), "--frames", 3, "--dump", "0x400:47")
        self.assertEqual(report["console"], "XA\nB655350")
        self.assertEqual(bytes.fromhex(report["dumps"][0]["hex"]),
                         b"\x01".ljust(40) + b"\x82655350")

    def test_the_screen_scrolls(self):
        code = "ldx #'A' | - txa | jsr chrout | lda #13 | jsr chrout | inx | cpx #'Z' | bne - | rts"
        screen = self.dump(code, 0x400, 1000, frames=6)
        self.assertEqual(screen[::40], [*range(2, 26), 32])

    def test_run_starts_the_sys_line_again(self):
        code = "inc count | lda count | cmp #3 | beq * | jsr $a659 | jsr $a533 | jmp $a7ae"
        self.assertEqual(self.dump(code, RESULTS, 1), [3])

    def test_what_is_missing_stops_the_run_with_its_name_and_its_caller(self):
        for code, cause in (("jsr $ffd5", "lacks LOAD at $FFD5, called at $080D"),
                            ("nop | jsr $b79e", "lacks the routine at $B79E, called at $080E"),
                            ("nop | brk", "BRK at $080E"), (".byte 2", "JAM")):
            done = beamtick("run", self.assemble(code), "--frames", 1)
            self.assertEqual((done.returncode, done.stderr.count("\n")), (3, 1))
            self.assertIn(cause, done.stderr)

    def test_requests_need_no_io_and_leave_the_ram_beneath_it_alone(self):
        program = self.assemble("sei | #put 1, $33 | #put $de00, 7 | #put $9a, 4 | lda #'A'"
                                "| jsr chrout | #put 1, $30 | lda $de00 | #keep | #put 1, $33"
                                "| jsr $ffd5")
        report = run_json(program, "--frames", 1, "--dump", "0xC000:1", status=3)
        self.assertEqual((report["console"], report["dumps"][0]["hex"]), ("A", "07"))
        self.assertIn("lacks LOAD", report["message"])

    def test_the_four_returns_for_lorenzs_mmufetch_return(self):
        code = "jsr $a4e1 | jsr $b82a | jsr $ea79 | jsr $fd27 | lda #1 | #keep"
        self.assertEqual(self.results(code), [1])

    def test_a_program_may_write_where_the_stand_in_makes_its_requests(self):
        report = run_json(self.assemble("#put $de00, 65 | sta $de01 | dec $dede,x | rts"),
                          "--frames", 1)
        self.assertEqual((report["status"], report["console"]), ("running", ""))


class Screen(C64Test):
    def test_the_trace_shows_each_theft_of_the_bus(self):
        program = self.assemble("#put $d001, 51 | sta $d007 | #put $d015, 9 | rts")
        thefts = [(e["chip"], e["line"], e["dot"] + 1, e["value"])
                  for e in self.trace(program, "--frames", 1) if e["event"] == "stolen"]
        self.assertEqual(thefts[:3], [("vic", 51, 12, 43 + 5), ("vic", 51, 61, 5),
                                      ("vic", 52, 55, 5)])

    def row(self, code, line):
        run_json(self.assemble("sei | #put cia1_icr, $7f |" + code + "| jmp *"), "--frames", 2,
                 "--picture", self.folder / "a.png")
        return Picture(self.folder / "a.png").changes(line)

    def test_the_window_is_x_24_to_343_with_x_0_in_cycle_15(self):
        left = 14 * 8
        self.assertEqual(self.row("nop", 51),
                         {0: LIGHT_BLUE, left + 24: BLUE, left + 344: LIGHT_BLUE})
        self.assertEqual(self.row("#put $d016, 0", 250),
                         {0: LIGHT_BLUE, left + 31: BLUE, left + 335: LIGHT_BLUE})

    def test_the_vic_sees_the_character_rom_in_banks_0_and_2_only(self):
        for bank, has_rom in enumerate((True, False, True, False)):
            code = f"#put $dd00, {3 - bank} | #put $d800, 1 | #put {bank * 0x4000 + 0x400}, $a0"
            self.assertEqual(self.row(code, 58).get(14 * 8 + 24) == WHITE, has_rom)
