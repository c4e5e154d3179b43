"""The command line: its output, its files, and what it says to bad input."""

from support.command import ROOT, CommandTest, beamtick, run_json

DEMO = ROOT / "docs/examples/atari-st/bars.prg"
MIX = ROOT / "tests/bench/mix68k.bin"


class Output(CommandTest):
    def test_machines_lists_each_with_its_options(self):
        listing = beamtick("machines").stdout
        for text in ("atari-st", "bare68k", "--option monitor=colour|mono"):
            self.assertIn(text, listing)

    def test_the_table_has_a_row_for_each_source(self):
        lines = beamtick("run", DEMO, "--frames", 50).stdout.splitlines()
        row = next(line for line in lines if line.startswith("mfp.timer_b"))
        _, taken, per_frame, least, most, jitter, lost = row.split()
        self.assertEqual((taken, per_frame, least, lost), ("10000", "200.00", "60", "0"))
        self.assertEqual(int(jitter), int(most) - int(least))

    def test_the_readme_shows_what_the_demo_prints(self):
        table = beamtick("run", DEMO, "--frames", 50).stdout
        self.assertIn(table, (ROOT / "README.md").read_text())

    def test_json_has_the_fixed_fields_and_numbers_have_three_spellings(self):
        report = run_json("--machine", "atari-st", DEMO, "--frames", "$32", "--dump", "0x10100:2",
                          "--dump=65792:0X1")
        self.assertEqual({key: report[key] for key in ("machine", "frames", "cycles", "dumps")},
                         {"machine": "atari-st", "frames": 50, "cycles": 8012800,
                          "dumps": [{"address": 65792, "hex": "3f3c"},
                                    {"address": 65792, "hex": "3f"}]})
        self.assertRegex(report["state_hash"], "^[0-9a-f]{16}$")

    def test_the_hash_follows_the_state_and_not_the_way_there(self):
        def state(*words):
            return run_json(DEMO, *words)["state_hash"]

        plain = state("--frames", 2)
        for words in (["--slice", 1], ["--slice", 997], ["--no-summary"],
                      ["--trace", self.folder / "t.jsonl", "--picture", self.folder / "p.png"]):
            self.assertEqual(state("--frames", 2, *words), plain)
        self.assertEqual(state("--cycles", 2 * 160256), plain)
        self.assertNotEqual(state("--cycles", 2 * 160256 + 1), plain)

    def test_a_trace_does_not_depend_on_the_slices(self):
        self.assertEqual(self.trace(DEMO, "--frames", 2, "--slice", 7),
                         self.trace(DEMO, "--frames", 2))

    def test_a_trace_has_the_documented_fields(self):
        events = self.trace(DEMO, "--frames", 1)
        fields = {event["event"]: set(event) - {"event", "tick", "frame", "line", "dot", "chip"}
                  for event in events}
        in_cpu = {"source", "level", "vector", "began", "address"}
        self.assertEqual(fields, {"fired": {"source"}, "lost": {"source"}, "taken": in_cpu,
                                  "acknowledged": {"source"}, "handler": in_cpu,
                                  "request": {"source", "level", "value"},
                                  "returned": in_cpu, "write": {"register", "address", "value"}})

    def test_a_flat_image_loads_and_starts_where_it_is_told(self):
        image = self.write("code.bin", bytes.fromhex("4afc 2f3c600dcafe 60fe"))
        report = run_json("--machine", "bare68k", image, "--load", "0x4000", "--start", "0x4002",
                          "--cycles", 100, "--dump", "0xFFFFFC:4")
        self.assertEqual((report["cycles"], report["dumps"][0]["hex"]), (100, "600dcafe"))

    def test_a_double_fault_exits_with_3_and_still_reports(self):
        image = self.write("odd.bin", bytes.fromhex("00001001 00000008 4afc"))
        report = run_json("--machine", "bare68k", image, "--cycles", 1000, status=3)
        self.assertEqual(report["status"], "crashed")
        self.assertIn("double fault", report["message"])


class BadInput(CommandTest):
    def test_a_missing_empty_or_endless_file(self):
        for cause, path in (("No such file", self.folder / "no\nfile"),
                            ("empty", self.write("empty.prg", b"")),
                            ("Is a directory", self.folder), ("larger than", "/dev/zero")):
            for machine in ([], ["--machine", "atari-st"], ["--machine", "bare68k"]):
                self.assert_refused(cause, "run", *machine, path, "--frames", 1)

    def test_bad_arguments(self):
        for cause, *words in (
                ("either --frames", ),
                ("either --frames", "--frames", 1, "--cycles", 1),
                ("not a number", "--frames", "-1"),
                ("not a number", "--frames", "1x"),
                ("is not from", "--frames", 10**30),
                ("is not from", "--frames", 1, "--slice", 0),
                ("needs a value", "--frames"),
                ("no option '--frame'", "--frame", 1),
                ("no machine", "--frames", 1, "--machine", "amiga"),
                ("ADDR:LEN", "--frames", 1, "--dump", "12"),
                ("nothing at $400000", "--frames", 1, "--dump", "0x400000:4"),
                ("write monitor=colour|mono", "--frames", 1, "--option", "monitor=green"),
                ("no option 'colour'", "--frames", 1, "--option", "colour=1"),
                ("one program", "--frames", 1, MIX),
                (".jsonl", "--frames", 1, "--trace", "t.txt"),
                ("cannot write", "--frames", 1, "--picture", self.folder / "none/p.png")):
            with self.subTest(words=words):
                self.assert_refused(cause, "run", DEMO, *words)
        self.assert_refused("no command", "walk")
        self.assert_refused("name a program", "run", "--frames", 1)
        self.assert_refused("--machine", "run", MIX, "--frames", 1)

    def test_what_bare68k_cannot_do(self):
        words = ("run", "--machine", "bare68k", "--cycles", 1)
        self.assert_refused("no video", *words, MIX, "--picture", self.folder / "p.png")
        self.assert_refused("do not fit", *words, MIX, "--load", "0xFFFFF0")
        self.assert_refused("truncated", *words, self.write("short.bin", b"1234"))
