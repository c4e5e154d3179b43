"""Each example in docs/examples/c64 does what its first lines say."""
from support.command import ROOT, CommandTest, run_json

EXAMPLES = ROOT / "docs/examples/c64"
SECOND = 985248


def run(name, *words):
    report = run_json(EXAMPLES / f"{name}.prg", "--dump", "0xC000:3", "--dump", "0xD020:1", *words)
    return report, *(bytes.fromhex(dump["hex"]) for dump in report["dumps"])


def count(name, *words):
    return run(name, *words)[1][0]


class Examples(CommandTest):
    def events(self, name, kind, *words):
        return [e for e in self.trace(EXAMPLES / f"{name}.prg", *words) if e["event"] == kind]

    def test_a_chained_handler_runs_60_times_a_second_and_the_clock_goes_on(self):
        for machine, second in (("c64", SECOND), ("c64-ntsc", 1022727)):
            start, end = (run("chained", "--machine", machine, "--dump", "0xA2:1", "--cycles", n)
                          for n in (0, second))
            self.assertEqual(end[1][0], 60)
            self.assertEqual(end[3][0] - start[3][0], 60)

    def test_a_replacement_handler_starts_without_the_kernal(self):
        self.assertEqual(count("replacement", "--cycles", SECOND), 60)
        handlers = self.events("replacement", "handler", "--frames", 5)
        self.assertEqual({e["address"] >> 8 for e in handlers}, {0x08})

    def test_the_timer_gives_100_hz_on_both_standards(self):
        for machine, second in (("c64", SECOND), ("c64-ntsc", 1022727)):
            cycles = 2 * second + 999
            self.assertEqual(count("timer", "--machine", machine, "--cycles", cycles), 200)

    def test_the_split_has_an_interrupt_at_each_edge(self):
        lines = [e["line"] for e in self.events("split", "handler", "--frames", 3)]
        self.assertEqual(lines, [100, 200] * 3)

    def test_the_stable_raster_writes_on_one_cycle_though_its_interrupt_jitters(self):
        events = self.trace(EXAMPLES / "stable.prg", "--frames", 60)
        for line, least in ((36, 4), (38, 2)):
            dots = {e["dot"] for e in events if e["event"] == "handler" and e["line"] == line}
            self.assertGreaterEqual(len(dots), least)
        bars = [e["dot"] for e in events if e.get("register") == "EC" and e["value"] != 14]
        self.assertEqual(bars, [24] * 8 * 60)

    def test_restore_gives_one_nmi_a_press_however_long(self):
        self.assertEqual(count("restore", "--frames", 30, "--press", "restore@2+10",
                               "--press", "restore@20"), 2)

    def test_cia_2_interrupts_through_sei(self):
        self.assertEqual(count("cia2_nmi", "--cycles", 505000), 50)

    def test_brk_returns_past_its_argument(self):
        _, counts, border = run("brk", "--frames", 1)
        self.assertEqual((counts[0], border[0]), (2, 0xF7))

    def test_the_music_reaches_the_sid(self):
        notes = [(e["frame"], e["value"]) for e in self.events("music", "write", "--frames", 25)
                 if (e["chip"], e["register"]) == ("sid", "FREQ_HI1")]
        self.assertEqual(notes, [(0, 17), (8, 21), (16, 26), (24, 34)])

    def test_the_alarm_rings_after_a_second_on_both_standards(self):
        for machine, second in (("c64", SECOND), ("c64-ntsc", 1022727)):
            self.assertEqual([count("alarm", "--machine", machine, "--cycles", n)
                              for n in (second - 1000, second + 1000, 3 * second)], [0, 1, 1])

    def test_the_spooler_prints_and_leaves_the_screen_alone(self):
        report, *_, screen = run("spooler", "--frames", 30, "--dump", "0x400:40")
        self.assertEqual(report["console"], "PRINTED IN THE BACKGROUND\n")
        self.assertEqual(screen, b" " * 40)

    def test_the_sprite_stops_at_its_first_overlap(self):
        _, counts, _, x = run("collision", "--frames", 40, "--dump", "0xD000:1")
        self.assertEqual((counts[0], x[0]), (1, 140 - 23))

    def test_the_pen_is_latched_in_each_frame_where_it_is_held(self):
        _, counts, _ = run("pen", "--frames", 20, "--press", "pen:100:30@5+3")
        self.assertEqual(list(counts), [3, 4 * (30 - 14) + 2, 100])
