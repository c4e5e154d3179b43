"""The table of handlers, stale requests and parts, on programs whose source gives the answers."""
from support.command import beamtick, run_json
from support.raster_programs import RasterTest

WAIT = "ldy #{}\n-   dex\n    bne -\n    dey\n    bne -\n"  # some 1,280 cycles for each count


class Table(RasterTest):
    def chain(self, before="#put vic_flags, 1"):
        """Three splits through the KERNAL's vector, at $1000, $1100 and $1200."""
        splits = "".join(f"""
            * = ${0x1000 + 0x100 * i:x}
            #vector irq_vector, ${0x1000 + 0x100 * ((i + 1) % 3):x}
            #put vic_raster, {10 + 10 * ((i + 1) % 3)}
            #put vic_flags, 1
            jmp leave""" for i in range(3))
        return self.c64(f"""
            sei
            #put cia1_icr, $7f
            bit cia1_icr
            #vector irq_vector, $1000
            #put vic_control, $1b
            #put vic_raster, 10
            {before}
            #put vic_mask, 1
            cli
            jmp *{splits}""")

    def test_each_split_of_a_chain_has_a_row_at_the_programs_own_handler(self):
        labels = self.write("labels", b"al C:1100 .middle\n")
        for words in [], ["--slice", 1]:
            for command in "run", "explain":
                report = run_json(self.chain(), "--frames", 12, "--during", "2-", "--symbols",
                                  labels, *words, command=command)
                # A JMP has 3 cycles, the entry 7, and the KERNAL's dispatch 29.
                self.assertEqual(report["handlers"], [
                    {"chip": "vic", "source": "raster", "address": 0x1000 + 0x100 * i,
                     "name": name, "taken": 10, "lines": [[10 + 10 * i] * 2],
                     "latency": report["handlers"][i]["latency"]}
                    for i, name in enumerate([None, "middle", "middle+256"])])
                for handler in report["handlers"]:
                    self.assertTrue(2 + 36 <= handler["latency"]["least"]
                                    <= handler["latency"]["most"] <= 4 + 36, handler)
                self.assertEqual(report["sources"][0]["taken"], 36)

    def test_the_printed_table_names_both_latencies_and_gives_the_length(self):
        text = beamtick("run", self.st(handler="nop\n rte"), "--frames", 5).stdout
        self.assertRegex(text, r"vector latency\n(.*\n)+.*handler latency\n")
        self.assertRegex(text, r"mfp.timer_b +\$\w+ +1000 +0-4 +63-262 +460 +60 +60 +0 +24\n")

    def test_a_source_that_is_never_used_loses_nothing(self):
        text = beamtick("run", self.st(), "--frames", 5).stdout
        self.assertEqual([line for line in text.splitlines() if "hbl" in line],
                         ["Fired, but never taken: glue.hbl"])

    def test_a_stale_request_is_counted_apart(self):
        program = self.chain(before="#put vic_flags, 1\n" + WAIT.format(50))
        report = run_json(program, "--frames", 12, command="explain")
        self.assertEqual([stale["source"] for stale in report["stale"]], ["raster"])
        self.assertEqual(sum(handler["taken"] for handler in report["handlers"]),
                         report["sources"][0]["taken"] - 1)
        self.assertGreater(report["sources"][0]["latency"]["most"], 60000)
        self.assertLess(max(handler["latency"]["most"] for handler in report["handlers"]), 41)
        self.assertLess(report["interrupts"][0]["latency"], 41)
        self.assertIn("stale request of vic.raster", beamtick("explain", program).stdout)

    def test_a_late_request_of_a_source_in_use_is_not_stale(self):
        report = run_json(self.st(main="move.w #0x2700,sr\n move.w #200,d0\n dbra d0,.\n"
                                  "move.w #0x2300,sr\n move.w #2000,d0\n dbra d0,."), "--frames", 4)
        timer_b, = [each for each in report["handlers"] if each["source"] == "timer_b"]
        self.assertGreater(timer_b["latency"]["most"], 4 * 512)

    def test_an_interrupt_that_breaks_into_the_firmwares_dispatch_changes_no_row(self):
        program = self.c64("""
            #vector nmi_vector, $1100
            #vector $dd04, 199
            #put cia2_icr, $81
            #put $dd0e, $11
            sei
            #vector $dc04, 1008
            #vector irq_vector, $1000
            cli
            jmp *
            * = $1000
            bit cia1_icr
            jmp leave
            * = $1100
            bit cia2_icr
            rti""")
        plain, stepped = (run_json(program, "--frames", 30, "--during", "2-", command=command)
                          for command in ("run", "explain"))
        self.assertEqual([each["address"] for each in plain["handlers"]], [0x1000, 0x1100])
        self.assertEqual(plain["handlers"], stepped["handlers"])

    def test_a_new_handler_and_a_new_rate_each_begin_a_part(self):
        program = self.st(before="move.l #vbl,0x70.w\n moveq #0,d7", lines=10, handler="""rte
            other: rte
            vbl: addq.w #1,d7
            cmp.w #20,d7
            bne.s 1f
            move.l #other,0x120.w
        1:  cmp.w #40,d7
            bne.s 1f
            move.b #1,0xfffffa21.w
        1:  rte""")
        self.assertEqual(run_json(program, "--frames", 60)["parts"], [[1, 19], [20, 39], [40, 59]])
        self.assertIn("1-19, 20-39, 40-59", beamtick("run", program, "--frames", 60).stdout)
        self.assertNotIn("pattern", beamtick(program, "--during", "40-59").stdout)


class Defaults(RasterTest):
    def test_a_file_alone_is_run_for_500_frames(self):
        self.assertIn("atari-st: 500 frames", beamtick(self.st(lines=100)).stdout)
        self.assertIn("atari-st: 3 frames", beamtick("--frames", 3, self.st(lines=100)).stdout)
        self.assert_refused("missing.prg", "missing.prg")

    def test_a_sweep_goes_on_from_a_state_and_run_repeats_what_it_found(self):
        write = "move.w d0,0xffff8240.w\n rte"
        for program, address in (
                (lambda: self.c64_raster("inc $d020\n #put vic_flags, 1\n jmp leave"), 0xD020),
                (lambda: self.st(handler=write, main="divu #1,d1", lines=200), 0xFF8240)):
            state = self.folder / "state"
            run_json(program(), "--frames", 20, "--save", state)
            words = ["--resume", state, "--frames", 2, "--watch", address]
            report = run_json(*words, "--phases", "0-40", command="sweep")
            self.assertEqual((report["sweep"]["runs"], report["sweep"]["frames"]), (41, [21, 21]))
            firsts = [each for each in report["landings"] if each["write"] == 1]
            self.assertGreater(len(firsts), 1)
            for landing in firsts:
                events = self.trace(*words, "--during", 21, *landing["arguments"].split())
                self.assertEqual(next(event["dot"] for event in events if event.get("watched")),
                                 landing["dot"])
