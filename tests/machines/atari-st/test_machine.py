"""Facts about the whole ST that its probes leave out, its picture, and its loader."""
import struct

from support.command import ROOT, run_json
from support.pictures import Picture
from support.st_programs import StTest

DEMO = ROOT / "docs/examples/atari-st/bars.prg"


def of_kind(events, kind, source):
    return [event for event in events if event["event"] == kind and event["source"] == source]


class Interrupts(StTest):
    def test_the_demo_takes_timer_b_at_cycle_400_of_each_display_line(self):
        events = [event for event in self.trace(DEMO, "--frames", 3) if event["frame"] == 2]
        self.assertEqual([(event["line"], event["dot"])
                          for event in of_kind(events, "fired", "timer_b")],
                         [(line, 400) for line in range(63, 263)])
        self.assertEqual(min(event["dot"] for event in of_kind(events, "handler", "timer_b")), 460)
        self.assertEqual([(event["line"], event["dot"])
                          for event in of_kind(events, "fired", "vbl")], [(0, 64)])

    def test_each_monitor_and_region_has_its_frame(self):
        for option, clocks, events in (("region=pal", 160256, 200), ("region=ntsc", 133604, 200),
                                       ("monitor=mono", 112224, 400)):
            program = self.program("""
                supervisor
                move.l #1f,0x120.w
                move.b #0x40,0xfffffa17.w
                move.b #1,0xfffffa21.w
                move.b #1,0xfffffa07.w
                move.b #1,0xfffffa13.w
                move.b #8,0xfffffa1b.w
                clr.b 0xfffffa09.w
                bra.s .
            1:  rte""")
            report = run_json(program, "--frames", 4, "--option", option, "--dump", "0xFFFA01:1")
            self.assertEqual((report["cycles"], report["sources"][-1]["per_frame"]),
                             (4 * clocks, events))
            self.assertEqual(report["dumps"][0]["hex"], "7e" if "mono" in option else "fe")

    def test_a_channel_masked_as_the_cpu_commits_makes_a_spurious_interrupt(self):
        # BCLR polls before its write, which comes 8 cycles after the request has arrived.
        events = self.trace(self.probe("""
            timer_b 1,count_tick
            bsr.w beamsync
            move.w #0x2500,sr
            lea IMRA.w,a2
            delay 392-144-24
            bclr #0,(a2)
            finish"""), "--frames", 6)
        self.assertEqual([(event["line"], event["level"], event["vector"])
                          for event in of_kind(events, "taken", "spurious")], [(63, 6, 24)])
        self.assertEqual(of_kind(events, "taken", "timer_b"), [])

    def test_a_higher_channel_that_fires_before_the_acknowledge_takes_over(self):
        # Timer B's entry begins at 404, and its vector is picked at 416.
        outcomes = set()
        for wait in range(0, 40, 4):
            events = self.trace(self.probe(f"""
                timer_b 1,count_tick
                move.l #just_rte,V_TA.w
                move.b #0x40,VR.w
                move.b #0x21,IERA.w
                move.b #0x21,IMRA.w
                move.b #12,TADR.w
                bsr.w beamsync
                move.w #0x2500,sr
                delay 68+{wait}
                move.b #1,TACR.w
                nops 60
                finish"""), "--frames", 6)
            fired = of_kind(events, "fired", "timer_a")[0]["dot"]
            first = next(event for event in events
                         if event["event"] == "taken" and event["level"] == 6)
            if fired > 404:
                self.assertEqual((first["dot"], first["source"]),
                                 (416, "timer_a" if fired <= 416 else "timer_b"))
                outcomes.add(first["source"])
        self.assertEqual(outcomes, {"timer_a", "timer_b"})

    def test_an_acia_interrupts_through_gpip4(self):
        events = self.trace(self.program("supervisor\n move.b #0xb5,0xfffffc04.w"), "--frames", 1)
        self.assertEqual([event["vector"] for event in of_kind(events, "taken", "gpip4")], [0x46])

    def test_unused_palette_bits_read_as_what_was_last_on_the_bus(self):
        read = "move.w (a0),d0\n {}\n result\n"
        found = self.results("supervisor\n lea 0xffff8240.w,a0\n clr.w (a0)\n moveq #0,d0\n"
                             + read.format("move.l a0,a4") + read.format("move.l d0,d1"), 2)
        self.assertEqual(found, [0x2848 & 0x888, 0x2200 & 0x888])


class Pictures(StTest):
    def picture(self, program, *words):
        run_json(program, *words, "--picture", self.folder / "frame.png")
        return Picture(self.folder / "frame.png")

    def test_a_colour_changes_at_the_dot_of_its_write_and_blanking_is_dimmed(self):
        picture = self.picture(self.probe("""
            lea COLOR0.w,a2
            move.w #0x700,d2
            move.w #0x070,d3
        1:  bsr.w vsync
            move.w d2,(a2)
            bsr.w beamsync
            delay 200-144-4
            move.w d3,(a2)
            delay 480-200-8
            move.w d2,(a2)
            bra.s 1b"""), "--frames", 8)
        self.assertEqual((picture.width, picture.height), (1024, 626))
        self.assertEqual(picture.changes(2 * 63), {0: 0x7F0000, 56: 0xFF0000, 400: 0x00FF00,
                                                   900: 0x007F00, 960: 0x7F0000})

    def test_a_write_to_the_screen_shows_only_where_the_beam_has_yet_to_fetch(self):
        # Hatari 2.4.1 shows a write at cycle 200 from the 118th pixel on, so the first is at 83.
        picture = self.picture(self.probe("""
            clr.w COLOR0.w
            lea SCREEN,a2
            moveq #-1,d2
        1:  bsr.w vsync
            clr.w (a2)
            clr.w 152(a2)
            bsr.w beamsync
            move.w d2,(a2)
            move.w d2,152(a2)
            bra.s 1b"""), "--frames", 8)
        self.assertEqual(picture.changes(2 * 63), {0: 0, 2 * (83 + 304): 0xFF0000,
                                                   2 * (83 + 320): 0})

    def test_each_interrupt_is_marked_where_it_fired_and_where_its_handler_started(self):
        handler = [event for event in of_kind(self.trace(DEMO, "--frames", 3), "handler", "timer_b")
                   if (event["frame"], event["line"]) == (2, 70)][0]
        row = self.picture(DEMO, "--frames", 3).row(2 * 70)
        self.assertEqual([x for x, colour in enumerate(row) if colour == 0xFFFFFF],
                         [800, 801, *range(2 * handler["dot"], 2 * handler["dot"] + 6)])

    def test_the_picture_has_the_size_of_the_mode(self):
        for option, size in (("region=ntsc", (1016, 526)), ("monitor=mono", (896, 501))):
            picture = self.picture(DEMO, "--frames", 2, "--option", option)
            self.assertEqual((picture.width, picture.height), size)


class Loading(StTest):
    def executable(self, text, data=b"", bss=0, symbols=b"", table=bytes(4), absolute=0):
        header = struct.pack(">H4I8xH", 0x601A, len(text), len(data), bss, len(symbols), absolute)
        return self.write("made.tos", header + text + data + symbols + table)

    def test_relocation_skips_symbols_and_long_gaps_and_reaches_the_data(self):
        program = self.executable(b"\x60\xfe\0\0\0\2" + bytes(294), data=b"\0\0\0\4", bss=8,
                                  symbols=b"s" * 14, table=b"\0\0\0\2\1\x2c\0")
        report = run_json(program, "--frames", 1, "--load", "$20000", "--dump", "0x20002:4",
                          "--dump", "0x2012C:8", "--dump", "0x1FF08:24")
        self.assertEqual([dump["hex"] for dump in report["dumps"]],
                         ["00020002", "0002000400000000",
                          struct.pack(">6I", 0x20000, 300, 0x2012C, 4, 0x20130, 8).hex()])

    def test_a_program_without_relocation_needs_no_table(self):
        program = self.executable(b"\x60\xfe", table=b"", absolute=1)
        self.assertEqual(run_json(program, "--frames", 1)["frames"], 1)

    def test_every_truncation_is_refused(self):
        whole = DEMO.read_bytes()
        for size in [*range(1, 30), len(whole) // 2, *range(len(whole) - 7, len(whole))]:
            self.assert_refused("truncated", "run", "--machine", "atari-st", "--frames", 1,
                                self.write("cut.prg", whole[:size]))

    def test_damaged_programs_are_refused(self):
        for cause, fields in (("outside the program", {"table": b"\0\0\0\6\0"}),
                              ("is odd", {"table": b"\0\0\0\1\0"}),
                              ("bytes of memory", {"bss": 0xFFFFFFFF})):
            self.assert_refused(cause, "run", "--frames", 1, self.executable(bytes(8), **fields))
        self.assert_refused("not an Atari ST program", "run", "--machine", "atari-st",
                            "--frames", 1, self.write("text.prg", b"hello" * 9))
        self.assert_refused("even address", "run", DEMO, "--frames", 1, "--load", 0x400)

    def test_a_users_rom_boots_from_reset_at_60_hz(self):
        for size, address in ((192, 0xFC0000), (256, 0xE00000)):
            code = struct.pack(">II", 0x1000, address + 8) + bytes.fromhex("31fc600d080060fe")
            rom = self.write("tos.img", code.ljust(size * 1024, b"\xff"))
            report = run_json("--machine", "atari-st", "--firmware", rom, "--frames", 1,
                              "--dump", "0x800:2")
            self.assertEqual((report["cycles"], report["dumps"][0]["hex"]), (133604, "600d"))
        self.assert_refused("192 KB or 256 KB", "run", "--machine", "atari-st", "--frames", 1,
                            "--firmware", self.write("short.img", code))
