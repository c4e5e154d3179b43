"""The command's use of symbols: the program's own, where they move to, and watches."""
import shutil

from support.command import ROOT, CommandTest, beamtick, run_json
from guests import m68k, run_tool

ST = ("--machine", "atari-st")
# `vbl` is $16 bytes from the start, on line 9.
SOURCE = """.equ COLOUR0,0xffff8240
start:  pea     main(%pc)
        move.w  #38,-(%sp)
        trap    #14
main:   lea     vbl(%pc),%a0
        move.l  %a0,0x70.w
idle:   nop
        bra.s   idle
vbl:    addq.w  #1,COLOUR0.w
        rte
        .long   vbl
"""


class Names(CommandTest):
    def link(self, *flags, source=SOURCE):
        path = self.write("demo.s", source.encode())
        run_tool("m68k-linux-gnu-as", "-g", "-m68000", "-o", self.folder / "demo.o", path)
        run_tool("m68k-linux-gnu-ld", "-e0", *(flags or ["-Ttext=0"]), "-o",
                 self.folder / "demo.elf", self.folder / "demo.o")
        return self.folder / "demo.elf"

    def program(self, table=b"vbl\0\0\0\0\0\xa2\0\0\0\0\x16"):
        run_tool("m68k-linux-gnu-objcopy", "-Obinary", "-j.text", self.link(), self.folder / "text")
        text = (self.folder / "text").read_bytes()
        sizes = b"".join(size.to_bytes(4, "big") for size in (len(text), 0, 0, len(table)))
        return self.write("demo.prg", b"\x60\x1a" + sizes + bytes(10) + text + table + bytes(4))

    def explained(self, *words):
        report = run_json(*words, "--frames", 3, "--source", "vbl", command="explain")
        return report["interrupts"][0]

    def handler(self, *words):
        return self.explained(*words)["handler"]

    def test_a_programs_own_symbols_need_no_option_and_move_with_it(self):
        for flags in (["-Ttext=0"], ["-q", "-Ttext=0x80000"]):
            self.assertEqual(self.handler(self.link(*flags), *ST), "$10116 (vbl)")
            self.assertEqual(self.handler(self.link(*flags), *ST, "--load", "0x20000"),
                             "$20016 (vbl)")
        self.assertEqual(self.handler(self.link("-Ttext=0x30000"), *ST), "$30016 (vbl)")
        self.assertEqual(self.handler(self.program()), "$10116 (vbl)")
        self.assertEqual(self.handler(self.program(), "--load", "0x20000"), "$20016 (vbl)")

    def test_dwarf_gives_the_lines_of_the_handler_and_of_the_instruction_in_progress(self):
        words = (self.link(), *ST, "--frames", 12, "--source", "vbl", "--worst", 12)
        interrupts = run_json(*words, command="explain")["interrupts"]
        self.assertEqual(interrupts[0]["handler_source_line"],
                         {"file": str(self.folder / "demo.s"), "line": 9})
        lines = {(cause["text"].split()[-1], cause["source_line"]["line"])
                 for interrupt in interrupts for cause in interrupt["causes"]
                 if "source_line" in cause}
        self.assertIn(("(idle+2)", 8), lines)
        self.assertLessEqual(lines, {("(start+8)", 4), ("(idle)", 7), ("(idle+2)", 8)})
        text = beamtick("explain", *words).stdout
        self.assertIn("$10116 (vbl) [demo.s:9] started", text)
        self.assertRegex(text, r"in progress: .* \[demo.s:[78]\]\n")
        self.assertNotIn("handler_source_line", self.explained(self.program()))

    def test_a_diagnosis_has_the_line_of_its_place(self):
        # Timer C's handler, on line 14, leaves the timer in service for good.
        source = SOURCE.replace("idle:", "move.l #tick,0x114.w\nidle:") + "\ntick: rte\n"
        words = (self.link("-q", "-Ttext=0", source=source), *ST, "--frames", 20)
        finding = run_json(*words, command="explain")["diagnoses"][0]
        self.assertEqual(finding["source_line"]["line"], 14)
        self.assertIn("(tick) [demo.s:14], in frame", beamtick("explain", *words).stdout)

    def test_a_program_on_a_disk_image_has_its_symbols(self):
        image = self.folder / "disk.st"
        run_tool("mformat", "-C", "-f", "720", "-i", image, "::")
        run_tool("mcopy", "-i", image, self.program(), "::DEMO.PRG")
        self.assertEqual(self.handler(image), "$10116 (vbl)")

    def test_symbols_follow_a_program_under_a_users_tos(self):
        tos = m68k.assemble(ROOT / "tests/machines/atari-st/small_tos.s", 0xFC0000)[0]
        firmware = ("--firmware", self.write("tos.img", tos.ljust(0x30000, b"\0")))
        # That TOS has no Supexec, so start at `main`. It leaves the mask at 7.
        source = SOURCE.replace("idle:   nop", "idle: move.w #0x2300,%sr")
        elf = self.link("-Ttext=0", "-e10", source=source)
        self.assertEqual(self.handler(elf, *ST, *firmware, "--load", "0x9100"), "$9118 (vbl)")
        self.assertEqual(self.handler(elf, *ST, *firmware), "$10118 (vbl)")

    def test_symbols_find_a_resumed_program(self):
        program, state = self.program(), self.folder / "a.state"
        run_json(program, "--load", "0x20000", "--frames", 2, "--save", state)
        for words in ([program], ["--symbols", program], ["--symbols", self.link()]):
            self.assertEqual(self.handler("--resume", state, *words), "$20016 (vbl)")

    def test_a_program_that_has_wiped_its_basepage_asks_where_it_is(self):
        table, state = self.folder / "table.prg", self.folder / "a.state"
        shutil.copy(self.program(), table)
        wiping = self.link(source=SOURCE.replace("idle:", "clr.l 0x10000\nidle:"))
        run_json(wiping, *ST, "--frames", 2, "--save", state)
        for path in (table, wiping):
            self.assert_refused("--symbols-at", "run", "--resume", state, "--frames", 1,
                                "--symbols", path)
        self.assertEqual(
            self.handler("--resume", state, "--symbols", wiping, "--symbols-at", "0x10100"),
            "$1011C (vbl)")

    def test_a_label_file_moves_if_it_has_a_label_at_0_and_otherwise_gets_a_hint(self):
        program = self.program(b"")
        labels = self.write("a.nm", b"00000000 t start\n00000016 t vbl\n")
        self.assertEqual(self.handler(program, "--symbols", labels), "$10116 (vbl)")
        self.assertEqual(self.handler(program, "--symbols", labels, "--symbols-at", 0), "$10116")
        done = beamtick("run", program, "--frames", 1,
                        "--symbols", self.write("b.nm", b"00000016 t vbl\n"))
        self.assertEqual(done.returncode, 0)
        self.assertIn("add --symbols-at 0x10100", done.stderr)

    def test_a_label_files_name_comes_before_the_programs_own(self):
        labels = self.write("a.nm", b"00010116 t vertical_blank\n")
        self.assertEqual(self.handler(self.program(), "--symbols", labels),
                         "$10116 (vertical_blank)")

    def test_a_damaged_table_is_mentioned_and_the_program_runs(self):
        done = beamtick("run", self.program(b"odd"), "--frames", 1)
        self.assertEqual(done.returncode, 0)
        self.assertIn("symbol table is damaged", done.stderr)
        for program in ([self.program(b"")], [self.link("-s", "-Ttext=0"), *ST]):
            self.assertEqual(beamtick("run", *program, "--frames", 1).stderr, "")

    def test_an_equate_can_be_watched(self):
        for name in ("COLOUR0", "colour0:2"):
            events = self.trace(self.link(), *ST, "--frames", 3, "--watch", name)
            self.assertEqual([event["address"] for event in events if event.get("watched")],
                             [0xFF8240] * 2)

    def test_a_watched_name_may_have_colons(self):
        labels = self.write("a.vs", b"al ff8240 .video:colour\n")
        for name in ("video:colour", "video:colour:2"):
            events = self.trace(self.program(), "--frames", 2, "--symbols", labels, "--watch", name)
            self.assertTrue(any(event.get("watched") for event in events))

    def test_a_watch_that_is_not_understood_gets_a_hint(self):
        for hint, text in (("write 0xd020", "d020"), ("write 0xD020", "D020:2"),
                           ("a shell", ""), ("with --symbols", "border")):
            self.assert_refused(hint, "run", self.program(b""), "--frames", 1, "--watch", text)

    def test_a_truncated_elf_is_told_from_a_stripped_one(self):
        run = ("run", self.program(), "--frames", 1, "--symbols")
        whole = self.link().read_bytes()
        for size in (13, 60, len(whole) // 2, len(whole) - 1):
            self.assert_refused("truncated", *run, self.write("cut.elf", whole[:size]))
        self.assert_refused("stripped", *run, self.link("-s", "-Ttext=0"))
