"""Typing errors, limits, full disks, closed pipes, Ctrl-C, and text that is not to be trusted."""
import csv
import gzip
import json
import os
import pty
import resource
import signal
import struct
import subprocess
import time
import zipfile
from pathlib import Path

from support.command import BEAMTICK, ROOT, CommandTest, beamtick, run_json

ST = ROOT / "docs/examples/atari-st/bars.prg"
FOR_EVER = ["--frames", "1000000000"]
FORMATS = ("jsonl", "csv", "vcd", "json")


def limit(kind, most):
    return lambda: resource.setrlimit(kind, (most, most))


class Suggestions(CommandTest):
    def test_the_nearest_name_is_suggested(self):
        run = ["run", ST, "--frames", 1]
        for meant, words in (
                ("--frames", ["run", ST, "--frmaes", 1]), ("--frames", ["run", ST, "-frames", 1]),
                ("--machine", [*run, "--mach=c64"]), ("--max-jitter", ["merge", "--max_jiter"]),
                ("--phases", ["sweep", "--phase", 1]), ("explain", ["expalin"]),
                ("atari-st", [*run, "--machine", "AtariST"]), ("c64", [*run, "--machine", "C64"]),
                ("megadrive", [*run, "--machine", "genesis"]),
                ("neogeo-cd", [*run, "--machine", "neogeocd"]),
                ("memory", [*run, "--option", "memroy=512"]),
                ("timer_b", ["explain", *run[1:], "--source", "timerb"]),
                ("handler", [*run, "--symbols", self.write("s", b"0400 T handler"),
                             "--watch", "handlr"])):
            self.assert_refused(f"did you mean {meant}?", *words)
        self.assert_refused("`beamtick machines` lists them", *run, "--machine", "spectrum")


class Labels(CommandTest):
    def test_any_encoding_and_line_ending_gives_the_same_names(self):
        address = run_json(ST, "--frames", 2, "--source", "timer_b", command="explain")
        address = int(address["interrupts"][0]["handler"].lstrip("$"), 16)
        lines = (f"{address:08x} T d\xe9but", f"al C:{address:x} .d\xe9but")
        for line, ends in zip(lines, (("", "\r\n"), ("\r", "\x1a"))):
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32",
                             "utf-32-be", "cp1252", "cp437", "mac-roman"):
                for end in ends:
                    labels = self.write("labels", (line + end).encode(encoding))
                    done = beamtick("explain", ST, "--frames", 2, "--symbols", labels)
                    self.assertIn("(d?but)", done.stdout, (encoding, end))


class Limits(CommandTest):
    def assert_refused_in_256_mb(self, cause, path):
        """AddressSanitizer cannot start under a cap."""
        can_cap = b"__asan_init" not in Path(BEAMTICK).read_bytes()
        done = beamtick("run", path, "--frames", 1,
                        preexec_fn=limit(resource.RLIMIT_AS, 256 << 20) if can_cap else None)
        self.assertEqual(done.returncode, 2, done.stderr)
        self.assertIn(cause, done.stderr)

    def test_an_endless_file(self):
        self.assert_refused_in_256_mb("larger than 64 MB", "/dev/zero")

    def test_a_gzip_of_many_gigabytes(self):
        bomb = self.write("bomb", gzip.compress(bytes(8 << 20)) * 1000)
        self.assert_refused_in_256_mb("larger than 64 MB", bomb)

    def test_a_zip_of_much_or_of_many(self):
        for cause, count, size in (("more than 256 MB", 5, 60 << 20), ("10000 files", 10001, 0)):
            with zipfile.ZipFile(self.folder / "a", "w", zipfile.ZIP_DEFLATED, True, 1) as archive:
                for i in range(count):
                    archive.writestr(str(i), bytes(size))
            self.assert_refused_in_256_mb(cause, self.folder / "a")


class CutShort(CommandTest):
    def start(self, *words, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        process = subprocess.Popen([BEAMTICK, *map(str, words)], text=True, **options)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def assert_valid(self, path):
        text = path.read_text()
        self.assertGreater(text.count("\n"), 50)
        self.assertEqual(text[-1], "\n")
        if path.suffix == ".json":
            json.loads(text)
        elif path.suffix == ".jsonl":
            self.assertTrue(all("event" in json.loads(line) for line in text.splitlines()))
        elif path.suffix == ".csv":
            self.assertEqual({len(row) for row in csv.reader(text.splitlines())}, {12})
        else:
            self.assertRegex(text.splitlines()[-1], r"^(b[01]+ [a-z]|[01][a-z]\d+)$")

    def interrupt(self, *words):
        process = self.start(*words)
        while not any(path.stat().st_size for path in self.folder.glob("*.draft-*")):
            self.assertIsNone(process.poll())
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        error = process.communicate(timeout=60)[1]
        self.assertEqual(process.returncode, -signal.SIGINT)
        self.assertEqual(list(self.folder.glob("*.draft-*")), [])
        return error

    def test_ctrl_c_leaves_a_valid_trace(self):
        for extension in FORMATS:
            trace = self.folder / f"t.{extension}"
            error = self.interrupt("run", ST, *FOR_EVER, "--trace", trace)
            self.assertRegex(error, f"^beamtick: interrupted; .* is in {trace}\n$")
            self.assert_valid(trace)

    def test_ctrl_c_keeps_earlier_files(self):
        files = [self.write(name, b"earlier") for name in ("t.json", "p.png", "state")]
        self.interrupt("explain", ST, *FOR_EVER, "--trace", files[0], "--picture", files[1],
                       "--save", files[2])
        self.assertEqual({path.read_bytes() for path in files}, {b"earlier"})
        self.assert_valid(self.folder / "t.partial.json")

    def test_a_full_disk_leaves_a_valid_trace_and_earlier_files(self):
        full = limit(resource.RLIMIT_FSIZE, 50001)
        for extension in FORMATS:
            trace = self.write(f"t.{extension}", b"earlier")
            done = beamtick("run", ST, *FOR_EVER, "--trace", trace, preexec_fn=full)
            self.assertEqual((done.returncode, done.stderr.count("\n")), (2, 1))
            self.assertIn("cannot write: File too large", done.stderr)
            self.assertEqual(trace.read_bytes(), b"earlier")
            self.assert_valid(self.folder / f"t.partial.{extension}")
        for option, name in (("--save", "state"), ("--picture", "p.png"), ("--report", "r.html")):
            path = self.write(name, b"earlier")
            done = beamtick("run", ST, "--frames", 1, option, path,
                            preexec_fn=limit(resource.RLIMIT_FSIZE, 1000))
            self.assertEqual((done.returncode, path.read_bytes()), (2, b"earlier"))
            self.assertIn("cannot write: File too large", done.stderr)
        self.assertEqual(list(self.folder.glob("*.draft-*")), [])

    def test_a_closed_pipe_ends_a_run_that_prints(self):
        code = bytes.fromhex("3f3c0041 3f3c0002 4e41 588f 60f2")  # Cconout('A'), for ever
        program = self.write("a", struct.pack(">HI22x", 0x601A, len(code)) + code + bytes(4))
        process = self.start("run", program, *FOR_EVER, "--trace", self.folder / "t.csv")
        process.stdout.close()
        self.assertEqual(process.wait(60), 2)
        self.assertRegex(process.stderr.read(), "^beamtick: .*standard output: Broken pipe.*\n$")
        self.assert_valid(self.folder / "t.csv")

    def test_a_terminal_shows_progress_and_then_why_it_ended(self):
        for words, unit in ((["run", ST, *FOR_EVER], b"frames"),
                            (["sweep", ST, "--frames", 2, "--watch", 0xFF8240, "--jobs", 1,
                              "--phases", "0-999999"], b"runs")):
            ours, theirs = pty.openpty()
            process = self.start(*words, stderr=theirs)
            os.close(theirs)
            with open(ours, "rb", buffering=0) as terminal:
                self.assertRegex(terminal.read(200), rb"^\r\d+ of \d+ " + unit)
                process.send_signal(signal.SIGINT)
                shown = b""
                while b"\n" not in shown:
                    shown += terminal.read(200)
            self.assertIn(b" \rbeamtick: interrupted", shown)


class Untrusted(CommandTest):
    EVIL = "\x1b]0;x\x07\x9b2J\u202e\x7f"

    def assert_harmless(self, done):
        self.assertIn("?]0;x?", done.stdout + done.stderr)
        self.assertRegex(done.stdout + done.stderr, r"\A[\n -~\xe9]*\Z")

    def test_names_of_files_members_and_labels_cannot_drive_the_terminal(self):
        with zipfile.ZipFile(self.folder / "a.zip", "w") as archive:
            archive.writestr(self.EVIL[:6], b"one")
            archive.writestr("two", b"two")
        labels = self.write("labels", f"00010100 T {self.EVIL}".encode())
        self.assert_harmless(beamtick("run", self.folder / "a.zip", "--frames", 1))
        self.assert_harmless(beamtick("run", self.folder / self.EVIL, "--frames", 1))
        self.assert_harmless(beamtick("explain", ST, "--frames", 2, "--symbols", labels))
        done = beamtick("run", ST, "--frames", 1, "--picture", self.folder / f"{self.EVIL}\xe9.png")
        self.assert_harmless(done)
        self.assertIn("\xe9.png", done.stdout)

    def test_no_cell_of_a_csv_trace_is_a_formula(self):
        labels = self.write("labels", b"00ff8240 D =SUM(A1)\n0001015c T @cmd\n")
        trace = self.folder / "t.csv"
        run_json(self.write("=1+1", ST.read_bytes()), "--frames", 2, "--symbols", labels,
                 "--watch", "=SUM(A1)", "--trace", trace)
        self.assertRegex(trace.read_text(), r"\A((\w[\w-]*)?[,\n])+\Z")
