"""Traces that start or end in the middle of things, and views that must agree."""
import json
import re

from support.command import ROOT, run_json
from support.pictures import Picture
from support.raster_programs import RasterTest

EXAMPLES = ROOT / "docs/examples"


class Vcd(RasterTest):
    def dump(self, *words):
        """Each wire's changes by its name, as (nanoseconds, value)."""
        run_json(*words, "--trace", self.folder / "t.vcd")
        head, body = (self.folder / "t.vcd").read_text().split("$enddefinitions $end")
        names = dict(re.findall(r"\$var \w+ \d+ (\S+) (.*) \$end", head))
        changes = {name: [] for name in names.values()}
        for line in body.strip().splitlines():
            if line[0] == "#":
                time = int(line[1:])
            else:
                value, code = line[1:].split() if line[0] == "b" else (line[0], line[1:])
                changes[names[code]].append((time, value))
        return changes

    def test_every_name_on_every_machine_is_one_that_the_standard_allows(self):
        for example in ("atari-st/bars.prg", "c64/stable.prg", "megadrive/water.bin",
                        "neogeo/ground.bin", "ps1/raster.exe"):
            for name in self.dump(EXAMPLES / example, "--frames", 0):
                self.assertRegex(name, r"^[A-Za-z_][A-Za-z0-9_$]*$")

    def long_handler(self):
        """The first Timer B's handler never ends, so both HBL and the next Timer B stay pending."""
        return self.st(handler="bra.s .")

    def test_one_that_starts_at_a_later_frame_has_each_wire_as_the_whole_one_does(self):
        program = self.long_handler()
        whole = self.dump(program, "--frames", 3)
        part = self.dump(program, "--frames", 3, "--during", 2)
        start = part["level"][0][0]
        self.assertEqual(part["frame"], [(time, "10") for time, _ in part["frame"]])
        for name in set(whole) - {"frame", "line", "dot"}:
            before = [value for time, value in whole[name] if time <= start]
            self.assertEqual(part[name][0], (start, before[-1]), name)
        for name in ("request2", "request6", "mfp_timer_b_pending", "mfp_timer_b_handler"):
            self.assertEqual(part[name][0][1], "1", name)

    def test_one_from_a_state_has_the_requests_and_claims_nothing_else(self):
        run_json(self.long_handler(), "--frames", 2, "--save", self.folder / "s")
        part = self.dump("--resume", self.folder / "s", "--frames", 1)
        self.assertEqual([part[f"request{level}"][0][1] for level in range(1, 8)], list("0101010"))
        self.assertEqual([value for _, value in part["mfp_timer_b_pending"]], ["x", "1"])
        self.assertEqual([value for _, value in part["mfp_timer_b_handler"]], ["x"])
        self.assertGreater(part["level"][0][0], 39_000_000)


class Perfetto(RasterTest):
    def slices(self, *words):
        run_json(*words, "--trace", self.folder / "t.json")
        events = json.loads((self.folder / "t.json").read_text())["traceEvents"]
        return sorted((event["ts"], event["ts"] + event["dur"], event["name"])
                      for event in events if event["ph"] == "X" and "timer_b" in event["name"])

    def test_handlers_that_drop_their_frame_each_have_a_slice_up_to_the_next(self):
        program = self.st(handler="addq.l #6,sp\n stop #0x2500")
        for words, count in ((), 400), (("--during", 1), 200):
            found = self.slices(program, "--frames", 2, *words)
            self.assertEqual([name for _, _, name in found], ["mfp.timer_b (no return)"] * count)
            for (_, end, _), (start, _, _) in zip(found, found[1:]):
                self.assertAlmostEqual(end, start, 6)

    def test_a_handler_that_returns_for_the_one_it_interrupted_lies_inside_that(self):
        program = self.st(lines=100, handler="""
            move.l #second,0x120.w
            stop #0x2500
        second: move.l #handler,0x120.w
            addq.l #6,sp
            rte""")
        (start, end, outer), (inner_start, inner_end, inner) = self.slices(program, "--frames", 1)
        self.assertEqual((outer, inner), ("mfp.timer_b", "mfp.timer_b (no return)"))
        self.assertLess(start, inner_start)
        self.assertAlmostEqual(end, inner_end, 6)


class Colours(RasterTest):
    def test_a_source_has_the_same_colour_in_the_picture_and_in_the_report(self):
        picture, report = self.folder / "p.png", self.folder / "r.html"
        events = self.trace(EXAMPLES / "atari-st/bars.prg", "--frames", 2, "--during", 1,
                            "--picture", picture, "--report", report)
        colours = dict(json.loads(re.search(r'"colours":\s*(\[.*?\]\])', report.read_text())[1]))
        marks = {f"{e['chip']}.{e['source']}": e for e in events if e["event"] == "handler"}
        self.assertEqual(set(colours), set(marks))
        image = Picture(picture)
        scale = image.width // 512
        for name, event in marks.items():
            pixel = image.row(event["line"] * scale)[event["dot"] * scale]
            self.assertEqual(f"#{pixel:06x}", colours[name])
