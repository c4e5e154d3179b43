"""The examples in docs/examples/ps1 do what the manual says."""
import re
import subprocess
from pathlib import Path

from support.command import BEAMTICK, ROOT, CommandTest, run_json
from support.pictures import Picture

EXAMPLES = ROOT / "docs/examples/ps1"


class Examples(CommandTest):
    def events(self, kind, *words):
        return [event for event in self.trace(*words)
                if event["event"] == kind and event.get("source", "").startswith("counter")]

    def test_the_raster_interrupt_fires_at_x2_of_the_line_before_the_chosen_one(self):
        fired = self.events("fired", EXAMPLES / "raster.exe", "--frames", 20)
        self.assertEqual([(event["frame"], event["line"], event["dot"]) for event in fired],
                         [(frame, 16 + 99, 3160 // 4) for frame in range(20)])

    def test_its_handler_waits_for_the_division_and_returns(self):
        words = (EXAMPLES / "raster.exe", "--frames", 60)
        fired, started, returned = (self.events(kind, *words)
                                    for kind in ("fired", "handler", "returned"))
        late = [handler["tick"] - event["tick"] for event, handler in zip(fired, started)]
        self.assertEqual(len(returned), 60)
        self.assertTrue(min(late) >= 2 and 30 < max(late) <= 2 + 36, late)

    def test_the_picture_is_the_beam_map_with_the_interrupt_marked(self):
        path = self.folder / "map.png"
        run_json(EXAMPLES / "raster.exe", "--frames", 3, "--picture", path)
        picture = Picture(path)
        self.assertEqual((picture.width, picture.height), (854, 2 * 263))
        row = picture.row(2 * 17)
        self.assertEqual([x for x in range(854) if x % 100 and row[x] == row[401]],
                         [x for x in range(600 // 4, 3160 // 4) if x % 100])
        self.assertEqual(picture.row(2 * 15)[401], row[1])
        self.assertEqual(picture.row(2 * 115)[790], 0xFFFFFF)

    def test_a_thousand_ticks_take_exactly_a_second(self):
        for machine in ("ps1", "ps1-pal"):
            words = ("--machine", machine, EXAMPLES / "tick.exe", "--cycles", 35_000_000)
            ticks = [event["tick"] for event in self.events("fired", *words)]
            self.assertEqual({b - a for a, b in zip(ticks, ticks[1000:])}, {33_868_800})
            self.assertEqual(run_json(*words)["console"], "1000 ms\n")

    def test_a_68000_and_a_6502_take_the_counters_interrupts(self):
        program = Path(BEAMTICK).parent / "tests/examples/other_cpus"
        text = subprocess.run([program], check=True, capture_output=True, text=True).stdout
        # In dots of 2.52 ticks: 44 clocks and the E clock's wait; or 7 and the end of a JMP.
        for cpu, least, most in (("68000", 44 * 4, 70 * 4), ("6502", 7 * 16, 13 * 16)):
            found = re.findall(cpu + r": counter1 (\w+) in frame (\d), line 115, dot (\d+)", text)
            self.assertIn(f"{cpu}: the program counted 3\n", text)
            self.assertEqual([row for row in found if row[0] == "fired"],
                             [("fired", frame, str(0xC00 // 4)) for frame in "012"])
            handlers = re.findall(cpu + r": counter1 handler .* line (\d+), dot (\d+)", text)
            self.assertEqual(len(handlers), 3)
            for line, dot in handlers:
                ticks = ((int(line) - 115) * 853.125 + int(dot) - 0xC00 // 4) * 2.523
                self.assertTrue(least <= ticks <= most, (cpu, ticks))
