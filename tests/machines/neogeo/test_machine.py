"""The Neo Geo's board, stand-in, loaders and example, by the figures in docs/neogeo.md."""
import struct

from support.command import ROOT, CommandTest, beamtick, run_json
from support.pictures import Picture
from guests import m68k

EXAMPLE = ROOT / "docs/examples/neogeo/ground.bin"
MEGABYTE = 1 << 20


def swapped(rom):
    return bytes(rom[i ^ 1] for i in range(len(rom)))


def events_of(events, kind, source):
    return [event for event in events if event["event"] == kind and event["source"] == source]


class NeoTest(CommandTest):
    def assemble(self, name, text, address):
        source = self.write("test.s", f"{text}\n bra.s .\n".encode())
        return self.write(name, m68k.assemble(source, address)[0])

    def system_rom(self, body, vectors="0,0"):
        """`body` starts at reset, with the LSPC at (a6) and room for results at (a2)."""
        return self.assemble("system.bin", f"""
            .long 0x10f300,1f
            .org 0x64
            .long {vectors}
            .org 0x80
        1:  lea 0x3c0000,a6
            lea 0x100000,a2
            {body}""", 0xC00000)

    def cartridge(self, body):
        return self.assemble("cartridge.bin", f"""
            .long 0x10f300,0xc00402,0xc00408,0xc0040e,0xc00414
            .org 0x64
            .long 0xc00438,0xc0043e
            .org 0x100
            .ascii "NEO-GEO"
            .org 0x122
            {body}
            nop
            nop""", 0)

    def words(self, count, *arguments, frames=1):
        report = run_json(*arguments, "--frames", frames, "--dump", f"0x100000:{2 * count}")
        return list(struct.unpack(f">{count}H", bytes.fromhex(report["dumps"][0]["hex"])))

    def results(self, body, count, *arguments):
        return self.words(count, "--machine", "neogeo", "--firmware", self.system_rom(body),
                          *arguments)


class Board(NeoTest):
    def test_each_system_has_its_crystal_and_its_frame(self):
        for machine, options, hz, clocks in (("neogeo", [], 24000000, 202752),
                                             ("neogeo", ["--option=system=aes"], 24167829, 202752),
                                             ("neogeo-pal", [], 24000000, 239616)):
            path = self.folder / "t.jsonl"
            report = run_json("--machine", machine, EXAMPLE, *options, "--frames", 3,
                              "--trace", path)
            self.assertEqual(report["cycles"], 3 * clocks)
            self.assertIn(f'"ticks_per_second":{hz}', path.read_text())

    def test_the_lspc_is_selected_by_the_upper_strobe_alone_and_repeats(self):
        self.assertEqual(self.results("""
            move.b #0x12,4(a6)
            move.w 4(a6),(a2)+
            move.b #0x34,5(a6)
            move.w 12(a6),(a2)+
            move.w #0x5678,0x3dfff4
            move.w 0x3d0004,(a2)+
            move.b 5(a6),d0
            moveq #0x77,d1
            move.w d0,(a2)+""", 4), [0x1212, 0x1212, 0x5678, 0x77])

    def test_ram_repeats_and_nothing_raises_a_bus_error(self):
        self.assertEqual(self.results("""
            move.w #0xabcd,0x1f0000
            addq.l #2,a2
            move.w d0,0xe00000
            move.w 0xe00000,d0
            nop
            move.w d0,(a2)+
            move.w 0x300000,(a2)+
            move.w 0xc20006,(a2)+""", 4), [0xABCD, 0x4E71, 0xFFFF, 0x80])

    def test_only_an_mvs_says_so_and_has_backup_ram_which_is_locked_at_first(self):
        body = """
            move.b 0x380000,(a2)
            addq.l #2,a2
            move.w #1,0xd00000
            move.b d0,0x3a001d
            addq.w #2,0xd10000
            move.b d0,0x3a000d
            addq.w #4,0xd00000
            move.w 0xd00000,(a2)+"""
        self.assertEqual(self.results(body, 2), [0xFF00, 2])
        self.assertEqual(self.results(body, 1, "--option", "system=aes"), [0x7F00])

    def test_the_latch_swaps_128_bytes_of_vectors_and_the_palette_bank(self):
        cartridge = self.write("p.bin", b"\x11" * 0x200)
        self.assertEqual(self.results("""
            move.w 6,(a2)+
            move.w 0x80,(a2)+
            move.b d0,0x3a0013
            move.w 6,(a2)+
            move.w #0x123,0x401ffe
            move.b d0,0x3a001f
            move.w 0x401ffe,(a2)+
            move.b d0,0x3a000f
            move.w 0x7ffffe,(a2)+""", 5, cartridge), [0x80, 0x1111, 0x1111, 0, 0x123])

    def test_a_write_picks_the_bank_of_a_large_cartridge(self):
        cartridge = self.write("p.bin", b"".join(bytes([n]) * MEGABYTE for n in range(4)))
        select = "move.w #{},0x2ffff0\n move.w 0x200000,(a2)+\n"
        self.assertEqual(self.results("".join(map(select.format, (0, 2, 1))), 3, cartridge),
                         [0x0101, 0x0303, 0x0202])

    def test_the_card_and_a_strapped_cartridge_add_wait_clocks(self):
        rom = self.system_rom("""
            .irp address,0x100000,0x800000,0x008000
            move.w d0,4(a6)
            tst.w \\address
            .endr
            move.w d0,4(a6)""")
        events = self.trace("--machine", "neogeo", "--firmware", rom, "--option", "waits=1",
                            "--frames", 1)
        ticks = [event["tick"] for event in events if event["event"] == "write"]
        self.assertEqual([(b - a) // 2 for a, b in zip(ticks, ticks[1:])], [28, 30, 29])

    def test_the_watchdog_resets_the_machine_3244030_ticks_after_the_last_kick(self):
        rom = self.system_rom("addq.w #1,(a2)\n move.b d0,0x300001")
        words = ("--machine", "neogeo", "--firmware", rom)
        events = self.trace(*words, "--frames", 9)
        kick = next(event for event in events if event.get("register") == "KICK")
        self.assertEqual([event["tick"] for event in events_of(events, "fired", "bite")],
                         [kick["tick"] + 3244030])
        self.assertEqual(self.words(1, *words, frames=20), [3])
        self.assertEqual(self.words(1, *words, "--option", "watchdog=off", frames=20), [1])

    def test_a_cd_system_has_its_own_levels_vectors_and_mask(self):
        def taken(mask):
            rom = self.system_rom(f"""
                move.w #{mask},0xff0004
                move.w #0x30,6(a6)
                move.l #1000,8(a6)
                move.w #0x2000,sr
                bra.s .
            timer: move.w #2,12(a6)
                rte
            vblank: move.w #4,12(a6)
                rte""", vectors="timer,vblank")
            return [(event["source"], event["level"], event["vector"] * 4)
                    for event in self.trace("--machine", "neogeo-cd", "--firmware", rom,
                                            "--frames", 1) if event["event"] == "taken"]

        self.assertEqual(taken(0x330), [("timer", 3, 0x64), ("vblank", 1, 0x68)])
        self.assertEqual(taken(0x130), [("vblank", 1, 0x68)])
        self.assertEqual(taken(0x320), [("timer", 3, 0x64)])


class StandIn(NeoTest):
    def test_user_is_entered_to_set_up_and_then_to_play(self):
        cartridge = self.cartridge("""
            lea 0x100000,a0
            add.w 0x100020,a0
            addq.w #6,0x100020
            move.w 0x10fdae,(a0)+
            move.w 0x10fd80,(a0)+
            move.w 0x10fd82,(a0)+
            jsr 0xc0044a
            jsr 0xc004c2
            tst.b 0x10fdae
            bne.s 1f
            jmp 0xc00444
        1:  move.w #0x2000,sr""")
        self.assertEqual(self.words(7, cartridge, frames=20),
                         [0, 0, 0x8001, 0x0201, 0x8000, 0x8001, 0])

    def test_an_exception_or_a_missing_call_stops_the_run_and_is_named(self):
        for body, message in (("illegal", "illegal instruction near $000122"),
                              ("tst.w 1.w", "address error near $000126"),
                              ("jsr 0xc00552", "lacks the routine at $C00552, called at $000122")):
            done = beamtick("run", self.cartridge(body), "--frames", 1)
            self.assertEqual(done.returncode, 3)
            self.assertIn(message, done.stderr)


class Files(NeoTest):
    def neo_file(self, program):
        header = struct.pack("<4s6I", b"NEO\1", len(program), 4, 0, 0, 0, 4).ljust(4096, b"\0")
        return header + swapped(program) + bytes(8)

    def test_a_cartridge_runs_the_same_in_either_byte_order_and_as_a_neo_file(self):
        rom = EXAMPLE.read_bytes()
        hashes = {run_json(self.write("game", form), "--frames", 2)["state_hash"]
                  for form in (rom, swapped(rom), self.neo_file(rom))}
        self.assertEqual(len(hashes), 1)

    def test_a_2_mb_rom_may_have_its_halves_exchanged(self):
        first, second = EXAMPLE.read_bytes().ljust(MEGABYTE, b"\0"), b"\2" * MEGABYTE
        self.assertEqual(*(run_json(self.write("game", form), "--frames", 2)["state_hash"]
                           for form in (first + second, second + first)))

    def test_a_system_rom_may_be_swapped(self):
        rom = self.write("swapped", swapped(self.system_rom("move.w #7,(a2)").read_bytes()))
        self.assertEqual(self.words(1, "--machine", "neogeo", "--firmware", rom), [7])

    def test_bad_files_are_refused(self):
        rom = EXAMPLE.read_bytes()
        for cause, content in (("truncated", rom[:0x110]), ("truncated", self.neo_file(rom)[:-1]),
                               ("truncated", b"NEO\1"), ("not a cartridge", bytes(0x200)),
                               ("at most 9 MB", rom.ljust(9 * MEGABYTE + 2))):
            self.assert_refused(cause, "run", "--machine", "neogeo", "--frames", 1,
                                self.write("bad", content))
        for cause, size in (("too large", 0x20002), ("truncated", 6)):
            self.assert_refused(cause, "run", "--machine", "neogeo", "--frames", 1,
                                "--firmware", self.write("bad", bytes(size)))


class Example(NeoTest):
    def test_the_ground_starts_at_x_201_of_raster_line_153_and_has_a_strip_every_two_lines(self):
        fired = [(event["line"], event["dot"]) for event
                 in events_of(self.trace(EXAMPLE, "--frames", 4), "fired", "timer")
                 if event["frame"] == 3]
        self.assertEqual(fired[0], (0x53, 201))
        self.assertEqual(fired[1:], [(0x55 + 2 * n, fired[1][1]) for n in range(71)])

    def test_the_ground_changes_colour_only_in_blanking(self):
        dots = [event["dot"] for event in self.trace(EXAMPLE, "--frames", 20)
                if event.get("register") == "BACKDROP" and 0x53 <= event["line"] < 240]
        self.assertEqual((len(dots), [dot for dot in dots if 14 <= dot < 334]), (19 * 72, []))

    def test_the_picture_shows_the_backdrop_from_the_dot_of_its_write_and_marks_vram_writes(self):
        path = self.folder / "frame.png"
        writes = {event["register"]: event for event
                  in self.trace(EXAMPLE, "--frames", 2, "--picture", path)
                  if event["event"] == "write" and (event["frame"], event["line"]) <= (1, 0x54)}
        picture = Picture(path)
        self.assertEqual((picture.width, picture.height), (768, 528))
        self.assertEqual(picture.changes(2 * 20), {0: 0x2A4B73, 28: 0x5596E7, 668: 0x2A4B73})
        mark, colour = writes["VRAMRW"], writes["BACKDROP"]
        self.assertEqual(picture.changes(2 * mark["line"])[2 * mark["dot"]], 0xFF9020)
        self.assertIn(2 * colour["dot"], picture.changes(2 * colour["line"]))


class Controls(NeoTest):
    PRESSES = [word for name in ("pad1-up", "pad1-d", "pad2-a", "pad2-start", "coin2")
               for word in ("--press", f"{name}@0+9")]

    def test_a_button_pulls_its_bit_low(self):
        ports = (0x300000, 0x340000, 0x380000, 0x320000)
        rom = self.system_rom("".join(f"move.w {port},(a2)+\n" for port in ports))
        self.assertEqual(self.words(4, "--machine", "neogeo", "--firmware", rom, *self.PRESSES),
                         [0x7EFF, 0xEFFF, 0xFBFF, 0xFFFD])

    def test_system_io_reports_what_is_held_and_what_is_new(self):
        read = "jsr 0xc0044a\n move.w 0x10fd96,(a2)+\n move.w 0x10fdac,(a2)+\n"
        cartridge = self.cartridge("lea 0x100000,a2\n" + read * 2)
        self.assertEqual(self.words(4, cartridge, *self.PRESSES), [0x8181, 0x0404, 0x8100, 0x0400])
