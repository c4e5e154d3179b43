"""The Mega Drive's board, loaders, picture and examples, by the figures in docs/megadrive.md."""
import struct
import zlib

from support.command import ROOT, CommandTest, beamtick, run_json
from support.pictures import Picture
from guests import megadrive

EXAMPLES = ROOT / "docs/examples/megadrive"
PROBES = ROOT / "tests/probes/megadrive"
CLOCK, LINE = 7, 3420
FIRST_PIXEL = {"H40": 116, "H32": 102}


def events_of(events, kind, source=None):
    return [e for e in events if e["event"] == kind and source in (None, e.get("source"))]


def interleaved(rom, mark=b"\xaa\xbb"):
    rom = rom.ljust(0x8000, b"\0")
    blocks = [rom[at + 1:at + 0x4000:2] + rom[at:at + 0x4000:2] for at in (0, 0x4000)]
    return (bytes(8) + mark).ljust(512, b"\0") + b"".join(blocks)


def screen_row(picture, line, mode="H40"):
    return picture.row(2 * line)[::2][FIRST_PIXEL[mode]:][:320 if mode == "H40" else 256]


class MegaDriveTest(CommandTest):
    def assemble(self, text):
        self.write("common.i", (PROBES / "common.i").read_bytes())
        return self.write("test.bin", megadrive.cartridge(self.write("test.s", text.encode())))

    def cartridge(self, body, handlers=""):
        """`body` follows the probes' start-up, with room for results at (a0)."""
        return self.assemble(f'.include "common.i"\n START {handlers}\n lea RES,a0\n'
                             f"{body}\n bra.s .\n")

    def words(self, count, *arguments, frames=3):
        report = run_json(*arguments, "--frames", frames, "--dump", f"0xFF0000:{2 * count}")
        return list(struct.unpack(f">{count}H", bytes.fromhex(report["dumps"][0]["hex"])))

    def results(self, body, count, *arguments):
        return self.words(count, self.cartridge(body), *arguments)

    def picture(self, rom, frames):
        run_json(rom, "--frames", frames, "--picture", self.folder / "frame.png")
        return Picture(self.folder / "frame.png")

    def assert_hangs(self, cause, rom, *arguments):
        done = beamtick("run", rom, "--frames", 2, *arguments)
        self.assertEqual((done.returncode, done.stderr.count("\n")), (3, 1))
        self.assertIn(cause, done.stderr)


class Board(MegaDriveTest):
    def test_each_system_has_its_frame_and_its_version(self):
        for words, ticks, version in ((["--machine=megadrive"], 896040, 0xA0),
                                      (["--machine=megadrive-pal"], 1070460, 0xE0),
                                      (["--option=tmss=on"], 896040, 0xA1),
                                      (["--option=region=japan"], 896040, 0x20)):
            rom = self.cartridge("move.w 0xA10000,(a0)")
            self.assertEqual(self.words(1, rom, *words), [version * 0x101])
            cycles = run_json(rom, *words, "--frames", 70)["cycles"]
            self.assertAlmostEqual(cycles, 10 * ticks, delta=LINE // CLOCK)

    def test_ram_repeats_and_the_cartridge_takes_no_writes(self):
        self.assertEqual(self.results("""
            move.w #0x1234,0xE10000
            move.w #0x5555,0x100
            move.w 0x100,2(a0)""", 2), [0x1234, 0x5345])

    def test_ports_start_as_inputs_and_an_idle_pad_follows_th(self):
        self.assertEqual(self.results("""
            move.l 0xA10008,(a0)+
            move.w 0xA1000C,(a0)+
            move.b #0x40,0xA10009
            move.b #0x40,0xA10003
            move.b 0xA10003,(a0)+
            move.b #0x00,0xA10003
            move.b 0xA10003,(a0)+
            move.b #0x5A,0xA1000F
            move.b 0xA1000F,(a0)+""", 5), [0, 0, 0, 0x7F33, 0x5A00])

    def test_a_button_pulls_its_pin_low_at_its_level_of_th(self):
        rom = self.cartridge("move.b #0x40,0xA10009\n move.b #0x40,0xA1000B\n" + "".join(
            f"move.b #{th},{port}\n move.b {port},(a0)+\n"
            for port in (0xA10003, 0xA10005) for th in (0x40, 0)))
        pins = {"up": 0x0101, "down": 0x0202, "left": 0x0400, "right": 0x0800,
                "b": 0x1000, "c": 0x2000, "a": 0x0010, "start": 0x0020}
        for one, two in zip(pins, reversed(pins)):
            self.assertEqual(self.words(2, rom, "--press", f"pad1-{one}@0+9",
                                        "--press", f"pad2-{two}@0+9"),
                             [0x7F33 ^ pins[one], 0x7F33 ^ pins[two]])

    def test_the_z80s_bus_is_granted_only_when_requested_and_out_of_reset(self):
        steps = "".join(f"move.w #{request << 8},0xA11100\n move.w #{running << 8},0xA11200\n"
                        "move.w 0xA11100,(a0)+\n" for request in (0, 1) for running in (0, 1))
        self.assertEqual([word >> 8 & 1 for word in self.results(steps, 4)], [1, 1, 1, 0])

    def test_the_z80s_ram_is_a_byte_wide_and_there_twice_and_sound_chips_take_writes(self):
        body = """
            move.b #0x77,0xA00011
            move.w #0x100,0xA11100
            move.w #0x100,0xA11200
            move.w #0x1234,0xA00010
            move.w 0xA02010,(a0)+
            move.b 0xA00011,(a0)+
            move.b #0x9F,0xC00011
            move.b #0x2B,0xA04000
            move.b #1,0xA130F1
            move.b 0xA04000,(a0)+"""
        self.assertEqual(self.results(body, 2), [0x1212, 0])

    def test_z80_space_costs_one_clock_more_than_the_io_chip_and_the_vdp(self):
        def least_gap(address):
            rom = self.cartridge(f"lea {address},a1\n" + "tst.b (a1)\n move.w d0,(a5)\n" * 20)
            writes = events_of(self.trace(rom, "--frames", 1), "write")
            ticks = [e["tick"] for e in writes if e["register"] == "DATA"]
            return min(b - a for a, b in zip(ticks, ticks[1:]))
        self.assertEqual([least_gap(at) for at in (0xA10003, 0xC00005, 0xC00009, 0xA00000)],
                         [16 * CLOCK] * 3 + [17 * CLOCK])

    def test_the_top_of_the_status_is_the_last_prefetched_word(self):
        self.assertEqual(self.results("move.w (a6),d0\n moveq #0,d1\n move.w d0,(a0)", 1)[0] >> 10,
                         0x7200 >> 10)

    def test_a_byte_written_to_the_data_port_is_on_both_halves(self):
        self.assertEqual(self.results("""
            move.l #0x40000000,(a6)
            move.b #0x5A,(a5)
            move.l #0,(a6)
            move.w (a5),(a0)""", 1), [0x5A5A])

    def test_tas_does_not_write_back(self):
        self.assertEqual(self.results("move.w #0x0102,(a0)\n tas (a0)", 1), [0x0102])

    def test_an_access_that_nobody_answers_hangs_the_cpu(self):
        for body, cause in (("tst.w 0x800000", "read of $800000"),
                            ("move.w d0,(a4)", "write to $C00008"),
                            ("tst.b 0xC00011", "read of $C00011"),
                            ("move.l #0x40000000,(a6)\n tst.w (a5)", "read of $C00000")):
            self.assert_hangs(cause, self.cartridge(body))

    def test_tmss_locks_the_vdp_unless_it_holds_sega(self):
        rom = self.cartridge("clr.l 0xA14000\n tst.w (a6)")
        self.assert_hangs("read of $C00004", rom, "--option=tmss=on")
        run_json(rom, "--frames", 1)

    def test_dma_reads_ram_as_it_was_while_the_cpu_was_held(self):
        rom = self.cartridge("""
            move.l #0x12345678,4(a0)
            move.l #0x93029400,(a6)
            move.l #0x95029680,(a6)
            REG 23,0x7F
            move.l #0x40000080,(a6)
            clr.l 4(a0)
            move.l #0,(a6)
            move.l (a5),(a0)""")
        self.assertEqual(self.words(4, rom), [0x1234, 0x5678, 0, 0])
        # The DMA, and each of the two reads that waits for its word.
        self.assertEqual(len(events_of(self.trace(rom, "--frames", 1), "stolen")), 3)

    def test_a_source_disabled_during_entry_is_taken_and_stays_pending(self):
        self.assertEqual(self.words(1, self.cartridge("""
            LINE 0xE2
            move.w #0x2000,sr
            move.w #0x8174,d0
            move.w #0x8154,d1
            move.w d0,(a6)
            move.w d1,(a6)
            DELAY 20
            move.w d0,(a6)
            bra.s .
        v:  addq.w #1,RES
            rte""", "level6=v"), frames=1), [2])


class Z80(MegaDriveTest):
    HOLD, RELEASE = "move.w #0x100,0xA11100\n", "move.w #0,0xA11100\n"
    COUNT = "21 00 00  23 22 00 10 18 FA"  # LD HL,0; then INC HL; LD ($1000),HL; JR: 34 clocks
    FETCH = "move.b 0xA01001,(a0)+\n move.b 0xA01000,(a0)+\n"

    def run_driver(self, code, body, count):
        """Loads `code` as the usual start-up does, and leaves the Z80 held before `body`."""
        copy = "".join(f"move.b #{byte},(a1)+\n" for byte in bytes.fromhex(code))
        return self.words(count, self.cartridge(f"""{self.HOLD} move.w #0x100,0xA11200
        1:  btst #0,0xA11100
            bne.s 1b
            lea 0xA00000,a1
            {copy}{body}"""), frames=6)

    def test_it_runs_at_a_fifteenth_of_the_master_clock_unless_held_or_reset(self):
        run = f"LINE 20\n {self.RELEASE} LINE 190\n {self.HOLD}{self.FETCH}"
        first, held, both, reset, again = self.run_driver(self.COUNT, f"""{run} LINE 220
            {self.FETCH}{run} move.w #0,0xA11200
            {self.RELEASE} LINE 220
            {self.HOLD} move.w #0x100,0xA11200
            {self.FETCH}{run}""", 5)
        turns = 170 * LINE // 15 // 34
        for got, wanted in ((first, turns), (both - first, turns), (again, turns)):
            self.assertAlmostEqual(got, wanted, delta=1)
        self.assertEqual((held, reset), (first, both))

    def test_the_vdp_interrupts_it_once_a_frame_though_the_vint_is_disabled(self):
        main = "310020ED56FB7618FC".ljust(2 * 0x38, "0")  # LD SP,$2000; IM 1; EI; HALT; JR
        handler = "21 00 10  34  06 10 10 FE  C9"  # INC ($1000), and outlast the pulse
        frame = "LINE 0xE2\n LINE 0xDE\n"
        self.assertEqual(self.run_driver(
            main + handler, f"{self.RELEASE}{frame * 3}{self.HOLD}{self.FETCH}", 1), [3])

    def test_a_pulse_is_missed_while_it_is_held(self):
        main = "310020ED56FB76".ljust(2 * 0x38, "0")
        self.assertEqual(self.run_driver(main + "21 00 10  34 76", f"""{self.RELEASE} LINE 0xDF
            {self.HOLD} LINE 0xE1
            {self.RELEASE} LINE 0xDF
            {self.HOLD}{self.FETCH}{self.RELEASE} LINE 0xE1
            {self.HOLD}{self.FETCH}""", 2), [0, 1])

    def test_the_bank_reaches_the_cartridge_and_nothing_else(self):
        for bank, word in ((0, 0x4553), (1, 0xFFFF), (2, 0x4553), (0x1FE, 0xFFFF)):
            shifts = "".join(f"3E {bank >> bit & 1:02X} 32 00 60" for bit in range(9))
            self.assertEqual(self.run_driver(  # LD HL,($8100); LD ($1000),HL; HALT
                shifts + "2A 00 81  22 00 10  76",
                f"{self.RELEASE} DELAY 100\n {self.HOLD}{self.FETCH}", 1), [word])


class FaultsOfOtherEmulators(MegaDriveTest):
    def probe(self, name, frames=20):
        return self.trace(PROBES / f"{name}.bin", "--frames", frames)

    def test_one_more_instruction_runs_after_a_pending_vint_is_enabled(self):
        """Sesame Street: Counting Cafe."""
        self.assertEqual(self.words(1, self.cartridge("""
            LINE 0xE2
            moveq #0,d0
            move.w #0x2000,sr
            REG 1,0x74
            addq.w #1,d0
            addq.w #1,d0
            bra.s .
        v:  move.w d0,RES
            bra.s .""", "level6=v")), [1])

    def test_taking_level_4_can_clear_the_vint(self):
        """Fatal Rewind."""
        events = self.probe("wrong_ack", 3)
        self.assertEqual([e["level"] for e in events_of(events, "taken")[:2]], [4, 4])
        self.assertEqual([e["source"] for e in events_of(events, "acknowledged")[:2]],
                         ["vint", "hint"])

    def test_entry_takes_49_to_58_clocks_and_up_to_7_for_refresh(self):
        """Addams Family Values."""
        clocks = [(e["tick"] - e["began"]) // CLOCK
                  for e in events_of(self.probe("hint_entry", 8), "handler")]
        self.assertLessEqual(set(range(49, 59)), set(clocks))
        self.assertLessEqual(set(clocks), set(range(49, 66)))

    def test_a_polling_loop_can_see_the_flag_of_an_enabled_vint(self):
        """Tyrants, and Ex-Mutants."""
        self.assertEqual(self.words(1, self.cartridge("""
            bsr flush
            REG 1,0x74
            move.w #0x2000,sr
        1:  btst #7,1(a6)
            beq.s 1b
            move.w #1,RES"""), frames=30), [1])

    def test_interlaced_vints_are_262_and_263_lines_apart_by_turns(self):
        """Combat Cars, and Sonic 2."""
        rom = self.cartridge("REG 12,0x87\n REG 1,0x74\n move.w #0x2000,sr")
        ticks = [e["tick"] for e in events_of(self.trace(rom, "--frames", 5), "fired", "vint")]
        self.assertEqual([b - a for a, b in zip(ticks, ticks[1:])],
                         [263 * LINE, 262 * LINE] * 2)


class Loader(MegaDriveTest):
    ROM = (EXAMPLES / "water.bin").read_bytes()

    def with_region(self, text):
        return self.write("region.bin", self.ROM[:0x1F0] + text.ljust(16) + self.ROM[0x200:])

    def test_the_contents_decide_the_format_whatever_the_name(self):
        swapped = bytes(self.ROM[i ^ 1] for i in range(len(self.ROM)))
        for name, content in (("a.md", self.ROM), ("a.gen", self.ROM), ("a.smd", self.ROM),
                              ("b.bin", swapped), ("b.smd", interleaved(self.ROM)),
                              ("c.bin", interleaved(self.ROM, b""))):
            report = run_json(self.write(name, content), "--frames", 1, "--dump", "0:4096")
            self.assertEqual((report["machine"], report["dumps"][0]["hex"]),
                             ("megadrive", self.ROM.hex()), name)

    def test_pal_is_chosen_only_if_no_ntsc_region_is_listed(self):
        for region, machine, version in ((b"E", "megadrive-pal", "e0"),
                                         (b"8", "megadrive-pal", "e0"),
                                         (b"EU", "megadrive", "a0"), (b"C", "megadrive", "a0"),
                                         (b"J", "megadrive", "20"), (b"9", "megadrive", "20"),
                                         (b"", "megadrive", "a0")):
            report = run_json(self.with_region(region), "--frames", 1, "--dump", "0xA10001:1")
            self.assertEqual((report["machine"], report["dumps"][0]["hex"]), (machine, version))

    def test_what_cannot_run_is_refused(self):
        run = ("run", "--frames", 1, "--machine", "megadrive")
        self.assert_refused("reset vectors", *run, self.write("a.bin", b"abc"))
        self.assert_refused("of 16 KB", *run, self.write("a.smd", interleaved(self.ROM) + b"cut"))
        self.assert_refused("4 MB", *run, self.write("a.bin", self.ROM.ljust(0x400000) + b"no"))
        self.assert_refused("cartridge", *run, "--firmware", EXAMPLES / "water.bin")
        self.assert_refused("start address", *run, EXAMPLES / "water.bin", "--load", 16)


class Pictures(MegaDriveTest):
    def test_a_scene_with_everything_in_it_is_that_of_the_die(self):
        """The sums are of Nuked-MD's picture, as a number from 0 to 14 for each channel."""
        source = (ROOT / "tests/machines/megadrive/scene.s").read_text()
        for mode, register, crc in (("H40", 0x89, 0x11861663), ("H32", 0x00, 0x54A3EA71)):
            picture = self.picture(self.assemble(f".equ MODE4,{register}\n{source}"), 10)
            levels = bytes(round((rgb >> shift & 255) * 14 / 255) for line in range(224)
                           for rgb in screen_row(picture, line, mode) for shift in (16, 8, 0))
            self.assertEqual(zlib.crc32(levels), crc, mode)

    def test_the_water_starts_on_its_line_with_a_cram_dot(self):
        picture = self.picture(EXAMPLES / "water.bin", 5)
        dry, wet = {0xB64924, 0x92926D, 0xFF6D49}, {0x244992, 0x496DB6, 0x4992DB}
        self.assertEqual(set(screen_row(picture, 139)), dry)
        self.assertEqual(set(screen_row(picture, 141)), wet)
        row = screen_row(picture, 140)
        self.assertEqual(row[0x22 - 0x16:0x25 - 0x16], [0xB64924, 0x244992, 0x244992])
        self.assertEqual(row[0x43 - 0x16], 0x4992DB)
        self.assertEqual(set(row[0x44 - 0x16:]), wet)

    def test_the_stretch_doubles_the_wall_from_line_64_and_again_from_128(self):
        picture = self.picture(EXAMPLES / "stretch.bin", 5)
        mortar = [line for line in range(224) if len(set(screen_row(picture, line))) == 1]
        self.assertEqual(mortar, [*range(0, 64, 8),
                                  *(line for line in range(64, 128) if line % 16 < 2),
                                  *(line for line in range(128, 224) if line % 32 < 4)])
