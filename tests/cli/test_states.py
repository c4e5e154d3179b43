"""--save and --resume."""
import random

from support.command import ROOT, CommandTest, beamtick, run_json

BENCH = ROOT / "tests/bench"
ST = ROOT / "docs/examples/atari-st/bars.prg"
PROGRAMS = {"atari-st": [BENCH / "atari-st.prg"], "megadrive": [BENCH / "megadrive.bin"],
            "neogeo": [ROOT / "docs/examples/neogeo/ground.bin"], "c64": [BENCH / "c64.prg"],
            "ps1": [BENCH / "ps1.exe"], "bare68k": [BENCH / "mix68k.bin"],
            "bare6502": [BENCH / "mix6502.bin", "--load", 0x400]}


class States(CommandTest):
    def setUp(self):
        super().setUp()
        self.state = self.folder / "state"

    def test_a_run_broken_at_random_clocks_ends_like_an_unbroken_one(self):
        names = [line.split()[0] for line in beamtick("machines").stdout.splitlines()
                 if line[0] != " "]
        self.assertEqual(len(names), 12)
        for machine in names:
            chance = random.Random(machine)
            program = next(path for name, path in PROGRAMS.items() if machine.startswith(name))
            start = ["--machine", machine, *program]
            pieces = [chance.randrange(1, 200000) for _ in range(3)]
            with self.subTest(machine=machine, pieces=pieces):
                run_json(*start, "--cycles", pieces[0], "--save", self.state)
                run_json(*start, "--resume", self.state, "--cycles", pieces[1],
                         "--save", self.state)
                resumed = run_json("--resume", self.state, "--cycles", pieces[2])
                unbroken = run_json(*start, "--cycles", sum(pieces))
                self.assertEqual(resumed["resumed"]["cycles"], sum(pieces[:2]))
                for key in ("machine", "status", "frames", "cycles", "state_hash"):
                    self.assertEqual(resumed[key], unbroken[key])

    def test_frames_count_from_the_state_and_the_trace_goes_on(self):
        run_json(ST, "--frames", 4, "--save", self.state)
        report = run_json("--resume", self.state, "--frames", 3)
        self.assertEqual(report["state_hash"], run_json(ST, "--frames", 7)["state_hash"])
        self.assertEqual([s["per_frame"] for s in report["sources"] if s["source"] == "timer_b"],
                         [200])
        self.assertEqual(self.trace("--resume", self.state, "--frames", 3, "--during", "5-"),
                         self.trace(ST, "--frames", 7, "--during", "5-"))

    def test_check_and_explain_look_only_at_what_they_have_run(self):
        run_json(ST, "--cycles", 700000, "--save", self.state)
        resume = ["--resume", self.state, "--frames", 6, "--source", "timer_b"]
        run_json(*resume, "--count", 200, "--no-diagnoses", command="check")
        run_json(*resume, "--count", 199, command="check", status=1)
        report = run_json(*resume, "--report", self.folder / "a.html", command="explain")
        self.assertAlmostEqual(report["loads"][0]["share"], 0.125, delta=0.01)

    def test_bad_states_are_refused_with_the_reason(self):
        run_json(ST, "--frames", 1, "--save", self.state)
        data = self.state.read_bytes()
        resume = ["run", "--frames", 1, "--resume"]
        for cause, bad in (("truncated", data[:-1]), ("damaged", data[:999] + b"?" + data[1000:]),
                           ("newer", data[:8] + b"\x7f" + data[9:]), ("state", ST.read_bytes()),
                           ("state", b"")):
            self.assert_refused(cause, *resume, self.write("bad", bad))
        self.assert_refused("another machine", *resume, self.state, "--machine", "c64")
        self.assert_refused("another machine", *resume, self.state, BENCH / "c64.prg")
        self.assert_refused("give it after --resume", "run", "--frames", 1, self.state)

    def test_a_state_does_not_replace_the_program(self):
        program = self.write("game", ST.read_bytes())
        self.assert_refused("would be lost", "run", program, "--frames", 1, "--save", program)
        self.assertEqual(program.read_bytes(), ST.read_bytes())
