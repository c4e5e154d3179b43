"""Runs the command for the Python tests. They run from tests/, and $BEAMTICK names the command."""
import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BEAMTICK = os.environ.get("BEAMTICK", str(ROOT / "build/beamtick"))
sys.path.append(str(ROOT / "tools"))  # so that tests can assemble with guests


def beamtick(*words, **options):
    return subprocess.run([BEAMTICK, *map(str, words)], capture_output=True, text=True,
                          timeout=300, **options)


def run_json(*words, command="run", status=0, **options):
    """The report of a command with --json, which must exit with `status`."""
    done = beamtick(command, "--json", *words, **options)
    if done.returncode != status:
        raise AssertionError(f"exit {done.returncode}: {done.stderr.strip()}")
    return json.loads(done.stdout)


class CommandTest(unittest.TestCase):
    """A test with a scratch folder."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def write(self, name, content):
        (self.folder / name).write_bytes(content)
        return self.folder / name

    def trace(self, *words):
        """The events of a run."""
        path = self.folder / "trace.jsonl"
        run_json(*words, "--trace", path)
        return [json.loads(line) for line in path.read_text().splitlines()[1:]]

    def assert_refused(self, cause, *words):
        """The command must exit with 2 and say one line, which holds `cause`."""
        done = beamtick(*words)
        self.assertEqual((done.returncode, done.stdout), (2, ""), done.stderr)
        self.assertEqual(done.stderr.count("\n"), 1, done.stderr)
        self.assertIn(cause, done.stderr)
