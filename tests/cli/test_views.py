"""Trace formats, symbols, and that no view changes the run."""
import csv
import json
import subprocess

from support.command import ROOT, beamtick, run_json
from support.raster_programs import RasterTest
from guests import run_tool

DEMO = ROOT / "docs/examples/atari-st/bars.prg"


class Traces(RasterTest):
    def written(self, name, *words):
        run_json(*words, "--trace", self.folder / name)
        return self.folder / name

    def test_no_option_changes_the_state_on_any_machine(self):
        for example in ("atari-st/bars.prg", "c64/stable.prg", "megadrive/water.bin",
                        "neogeo/ground.bin", "ps1/raster.exe"):
            words = (ROOT / "docs/examples" / example, "--frames", 2)
            views = ("--watch", "0:0x2000", "--report", self.folder / "r.html",
                     "--trace", self.folder / "t.vcd")
            self.assertEqual(run_json(*words, *views, command="explain")["state_hash"],
                             run_json(*words, "--no-summary")["state_hash"])

    def test_every_field_of_the_first_format_is_still_written(self):
        def fields(path):
            events = map(json.loads, path.read_text().splitlines())
            return {(event["event"], key, type(event[key])) for event in events for key in event}

        now = self.written("t.jsonl", ROOT / "docs/examples/c64/split.prg", "--frames", 3,
                           "--watch", "0xd020")
        self.assertEqual(fields(ROOT / "tests/formats/trace-1.jsonl") - fields(now), set())

    def test_csv_has_what_json_lines_has(self):
        words = (DEMO, "--frames", 2)
        with self.written("t.csv", *words).open() as file:
            rows = list(csv.DictReader(file))
        self.assertEqual((rows[0]["name"], rows[0]["value"]), ("version", "1"))
        events = [{"name" if key in ("source", "register") else key: str(value)
                   for key, value in event.items()} for event in self.trace(*words)]
        self.assertEqual([{key: value for key, value in row.items() if value}
                          for row in rows if row["event"] != "header"], events)

    def test_gtkwave_reads_the_vcd_and_finds_each_request(self):
        path = self.written("t.vcd", DEMO, "--frames", 1)
        run_tool("vcd2fst", path, self.folder / "t.fst")
        lines = run_tool("fst2vcd", self.folder / "t.fst").splitlines()
        codes = {line.split()[4]: line.split()[3] for line in lines if line.startswith("$var")}
        for name in ("request6", "mfp_timer_b_pending", "mfp_timer_b_handler"):
            self.assertEqual(lines.count("1" + codes[name]), 200)
        self.assertIn(f"b{262:032b} {codes['line']}", lines)

    def test_perfetto_slices_nest_as_the_handlers_do(self):
        program = self.st(before="move.l #vbl,0x70.w",
                          handler="rte\n vbl: move.w #2720,d0\n dbra d0,.\n rte")
        path = self.written("t.json", program, "--frames", 2, "--during", 1)
        trace = json.loads(path.read_text())
        self.assertEqual(trace["otherData"]["version"], 1)
        slices = [(event["name"], event["ts"], event["ts"] + event["dur"])
                  for event in trace["traceEvents"] if event["ph"] == "X"]
        (_, start, end), = [found for found in slices if found[0] == "glue.vbl"]
        self.assertEqual([name for name, a, b in slices if start < a and b < end], ["mfp.timer_b"])
        self.assertEqual(len(slices), 201)

    def test_a_watch_adds_writes_to_memory_and_a_range_keeps_to_its_frames(self):
        program = self.st(handler="addq.w #1,0x70000\n move.w d0,0x70002\n rte")
        events = self.trace(program, "--frames", 4, "--watch", "0x70000:2", "--during", "1-2")
        self.assertEqual({event["frame"] for event in events}, {1, 2})
        self.assertEqual([event["value"] for event in events if event.get("chip") == "memory"],
                         list(range(201, 601)))


class Symbols(RasterTest):
    def handler(self, *words):
        report = run_json(DEMO, "--frames", 1, "--source", "timer_b", *words, command="explain")
        return report["interrupts"][0]["handler"]

    def test_an_elf_and_the_output_of_nm_name_the_handler(self):
        elf = self.folder / "bars.o"
        run_tool("m68k-linux-gnu-as", "-m68000", "--register-prefix-optional", "-o", elf,
                 DEMO.with_suffix(".s"))
        listing = self.write("bars.sym", run_tool("m68k-linux-gnu-nm", elf).encode())
        for path in (elf, listing):
            self.assertRegex(self.handler("--symbols", path, "--symbols-at", "0x10100"),
                             r"^\$101.. \(raster\)$")

    def test_vice_labels_in_any_encoding_name_what_is_near_and_cannot_drive_a_terminal(self):
        address = int(self.handler()[1:], 16)
        text = f"al C:{address - 2:04x} .be\x1bfore\r\nbreak 0810\r\n"
        for encoding in ("ascii", "utf-8-sig", "utf-16", "utf-16-be"):
            self.assertEqual(self.handler("--symbols", self.write("l", text.encode(encoding))),
                             f"${address:X} (be?fore+2)")

    def test_a_file_without_symbols_is_refused(self):
        for content in (b"", b"hello\n"):
            self.assert_refused("no symbols", "explain", DEMO, "--frames", 1,
                                "--symbols", self.write("l", content))


class Manual(RasterTest):
    def test_each_command_shown_with_its_output_prints_just_that(self):
        (self.folder / "docs").symlink_to(ROOT / "docs")
        (self.folder / "build").mkdir()
        (self.folder / "build/beamtick").symlink_to(beamtick("--version").args[0])
        shown = [block.split("```")[0] for page in ("README.md", "docs/tutorial.md")
                 for block in (ROOT / page).read_text().split("```console\n")[1:]]
        self.assertGreater(len(shown), 5)
        for block in shown:
            command, output = block[2:].split("\n", 1)
            done = subprocess.run(command, shell=True, cwd=self.folder, text=True,
                                  stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
            self.assertEqual(done.stdout, output)
