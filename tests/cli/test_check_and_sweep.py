"""Limits, sweeps and their shards."""
import json
import subprocess

from support.command import BEAMTICK, ROOT, beamtick, run_json
from support.raster_programs import RasterTest

DEMO = ROOT / "docs/examples/atari-st/bars.prg"
SPLIT = ROOT / "docs/examples/c64/split.prg"
STABLE = ROOT / "docs/examples/c64/stable.prg"


class Check(RasterTest):
    def outcome(self, program, *words):
        done = beamtick("check", program, "--frames", 4, "--during", "1-", *words)
        return done.returncode, done.stdout.strip()

    def test_each_limit_passes_at_its_bound_and_fails_beyond_it_with_the_first_offender(self):
        program = self.st(handler="move.w d0,0xffff8240.w\n rte")
        timer, colour = ("--source", "timer_b"), ("--watch", "0xFFFF8240")
        for keeps, breaks, offence in (
                ((*timer, "--count", 200), (*timer, "--count", "201-"),
                 "frame 1: 200 interrupts were taken, which is too few"),
                ((*timer, "--lines", "63-262"), (*timer, "--lines", "63-261"),
                 "frame 1, line 262, dot 460: mfp.timer_b starts outside lines 63-261"),
                ((*timer, "--max-latency", 60), (*timer, "--max-latency", 59),
                 "frame 1, line 63, dot 460: mfp.timer_b is 60 clocks late, and the limit is 59"),
                ((*colour, "--on-dot", 468, "--in-blanking"), (*colour, "--on-dot", 467),
                 "frame 1, line 63, dot 468: the write to $FF8240 is not on dot 467")):
            self.assertEqual(self.outcome(program, *keeps), (0, "passed"))
            self.assertEqual(self.outcome(program, *breaks), (1, f"failed: {offence}"))
        self.assertEqual(self.outcome(program, *timer, "--max-jitter", 0, *colour, "--on-dot",
                                      "same", "--no-diagnoses"), (0, "passed"))

    def test_jitter_a_visible_write_and_a_diagnosis_each_fail(self):
        late = self.st(handler="moveq #16,d0\n dbra d0,.\n move.w d1,0x70000\n rte", vr=0x48)
        for program, words, offence in (
                (DEMO, ("--source", "timer_b", "--max-jitter", 8), "the limit on jitter is 8"),
                (DEMO, ("--watch", "0xFF8240", "--on-dot", "same"), "is not on dot"),
                (late, ("--during", "0-", "--watch", "0x70000", "--in-blanking"),
                 "not in blanking"),
                (late, ("--no-diagnoses",), "stuck-in-service: mfp.timer_b")):
            status, text = self.outcome(program, *words)
            self.assertEqual(status, 1)
            self.assertIn(offence, text)

    def test_a_limit_with_nothing_to_hold_fails(self):
        for words in (("--source", "timer_a", "--max-latency", 99), ("--during", 9, "--count", 1),
                      ("--watch", "0x50000", "--in-blanking")):
            status, text = self.outcome(DEMO, *words)
            self.assertEqual(status, 1)
            self.assertIn("nothing to", text)

    def test_bad_arguments(self):
        for cause, *words in (("name a limit", "check"), ("--watch", "check", "--in-blanking"),
                              ("it has cpu.spurious", "check", "--count", 1, "--source", "x"),
                              ("not a range", "check", "--count", "9-1"),
                              ("not for `run`", "run", "--count", 1), ("--watch", "sweep"),
                              ("known symbol", "run", "--watch", "nobody"),
                              ("from 1 to N", "sweep", "--watch", 8, "--shard", "0/2")):
            self.assert_refused(cause, *words, DEMO, "--frames", 1)


class StillWaiting(RasterTest):
    """A PAL C64's frame has 312 lines of 63 clocks, and its raster interrupt fires at dot 0."""
    FRAME = 312 * 63

    def offence(self, program, *words, frames=100):
        done = beamtick("check", program, "--frames", frames, *words, "--json")
        offence = json.loads(done.stdout)["offence"]
        self.assertEqual(done.returncode, 1 if offence else 0)
        return offence

    def third_handler(self, code):
        """Line 100's interrupt, whose handler goes on to `code` in frame 2."""
        return self.c64_raster(f"""inc count
            lda count
            cmp #3
            beq third
            asl vic_flags
            jmp $ea81\nthird {code}""")

    def waiting(self, frame, limit):
        clocks = (100 - frame) * self.FRAME - 100 * 63
        return (f"frame {frame}, line 100, dot 0: vic.raster fires and is still waiting after "
                f"{clocks} clocks, and the limit {limit}")

    def test_an_interrupt_that_stays_pending_breaks_the_limits_on_latency_and_jitter(self):
        program = self.third_handler("asl vic_flags\n jmp *")
        clocks = 97 * self.FRAME - 100 * 63
        self.assertEqual(self.offence(program, "--max-latency", 50), self.waiting(3, "is 50"))
        self.assertEqual(self.offence(program, "--max-jitter", 9),
                         self.waiting(3, "on jitter is 9"))
        self.assertIsNone(self.offence(program, "--max-latency", clocks))
        self.assertIsNotNone(self.offence(program, "--max-latency", clocks - 1))

    def test_so_does_one_that_fires_in_vain_because_it_was_not_acknowledged(self):
        self.assertEqual(self.offence(self.third_handler("jmp *"), "--max-latency", 50),
                         self.waiting(3, "is 50"))

    def test_it_counts_if_it_waits_in_any_frame_that_is_checked(self):
        program = self.third_handler("asl vic_flags\n jmp *")
        self.assertIsNone(self.offence(program, "--max-latency", 50, "--during", "0-2"))
        for during in "0-3", "50-":
            self.assertEqual(self.offence(program, "--max-latency", 50, "--during", during),
                             self.waiting(3, "is 50"))

    def test_it_counts_if_its_handler_starts_after_the_frames_that_are_checked(self):
        two_frames = "ldy #32\n- dex\n bne -\n dey\n bne -"
        program = self.third_handler(f"asl vic_flags\n {two_frames}\n jmp $ea81")
        self.assertRegex(self.offence(program, "--max-latency", 50, "--during", "0-3"),
                         r"^frame 4, .* vic.raster is \d{5} clocks late")

    def test_a_source_that_is_disabled_or_not_chosen_does_not_count(self):
        disabled = self.third_handler("#put vic_mask, 0\n asl vic_flags\n jmp *")
        self.assertIsNone(self.offence(disabled, "--max-latency", 50))
        stuck = self.st(vr=0x48)  # Timer B stays in service, and the VBL goes on
        words = ("--max-latency", 500, "--during", "1-")
        self.assertIn("mfp.timer_b fires and is still waiting", self.offence(stuck, *words))
        self.assertIsNone(self.offence(stuck, *words, "--source", "vbl"))

    def test_a_source_with_no_enable_counts_only_if_the_program_has_used_it(self):
        self.assertIsNone(self.offence(DEMO, "--max-latency", 500, "--during", "1-"))  # the HBL
        masks_vbl = self.st(main="move.w #500,d0\n1: stop #0x2300\n dbra d0,1b\n"
                                 "2: stop #0x2500\n bra.s 2b")
        self.assertIn("glue.vbl fires and is still waiting",
                      self.offence(masks_vbl, "--max-latency", 500, "--during", "1-"))
        self.assertIsNone(self.offence(masks_vbl, "--max-latency", 500, "--during", "9-"))


class Sweep(RasterTest):
    BORDER = ("--frames", 6, "--watch", "0xD020")

    def test_the_double_irq_has_no_jitter_and_the_plain_split_has(self):
        self.assertEqual(run_json(STABLE, *self.BORDER, command="sweep")["jitter"], 0)
        self.assertEqual(run_json(SPLIT, *self.BORDER, "--max-jitter", 0, command="sweep",
                                  status=1)["jitter"], 2)  # its main loop is a JMP, of 3 cycles

    def test_it_looks_at_the_later_half_of_the_frames_unless_it_is_given_some(self):
        for during, frames in (((), [3, 5]), (("--during", "0-"), [0, 5]),
                               (("--during", "0-1"), [0, 1]), (("--during", "4-"), [4, 5])):
            result = run_json(SPLIT, *self.BORDER, "--phases", 0, *during, command="sweep")
            self.assertEqual(result["sweep"]["frames"], frames)

    def test_the_arguments_of_each_position_reproduce_it(self):
        program = self.st(before="move.l #vbl,0x70.w", handler="rte\n vbl: st 0xffff8240.w\n rte")
        words = (program, "--frames", 2, "--watch", "0xFF8240", "--during", 1)
        result = run_json(*words, "--phases", "0-3", command="sweep")
        self.assertEqual(result["sweep"]["runs"], 4 * 5 * 3)
        self.assertEqual(result["jitter"], 8)  # the E clock's
        for landing in result["landings"]:
            events = self.trace(*words, *landing["arguments"].split())
            self.assertEqual([event["dot"] for event in events if event.get("watched")],
                             [landing["dot"]])

    def shards(self):
        subprocess.run(["parallel", "--will-cite", "--quote", "sh", "-c",
                        '"$0" sweep "$@" --shard {}/3 > shard{}.json', BEAMTICK, SPLIT,
                        *map(str, self.BORDER), ":::", "1", "2", "3"], cwd=self.folder, check=True,
                       env={"PATH": "/usr/bin:/bin:/usr/local/bin", "HOME": str(self.folder)})
        return sorted(self.folder.glob("shard*.json"), reverse=True)

    def test_shards_from_gnu_parallel_merge_into_the_result_of_one_run(self):
        shards = self.shards()
        for form in ([], ["--json"]):
            whole = beamtick("sweep", SPLIT, *self.BORDER, "--jobs", 3, *form)
            self.assertEqual(beamtick("merge", *shards, *form).stdout, whole.stdout)
            self.assertIn("--delay", whole.stdout)
        self.assertEqual(beamtick("merge", *shards, "--max-jitter", 0).returncode, 1)

    def test_missing_repeated_foreign_and_damaged_shards_are_refused(self):
        shards = self.shards()
        other = json.loads(shards[0].read_text())
        other["sweep"]["start_hash"] = "0"
        self.assert_refused("only 2", "merge", *shards[1:])
        self.assert_refused("twice", "merge", *shards, shards[0])
        self.assert_refused("another sweep", "merge", *shards[1:],
                            self.write("other", json.dumps(other).encode()))
        self.assert_refused("not the output", "merge", self.write("cut", b'{"sweep": '))
