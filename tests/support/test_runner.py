"""No Python test can pass without running."""
import os
import subprocess
import sys

from support.command import CommandTest

CLASS = "import unittest\nclass Case(unittest.TestCase):\n"


class Runner(CommandTest):
    def test_the_status_tells_a_pass_from_a_skip_a_failure_and_no_test(self):
        for status, body in (
                (0, " def test_a(self): pass"), (1, " def test_a(self): self.fail()"), (1, " pass"),
                (77, " def test_a(self): pass\n def test_b(self): self.skipTest('no data')"),
                (1, " def test_a(self): self.fail()\n def test_b(self): self.skipTest('no data')")):
            self.write("sample.py", (CLASS + body).encode())
            done = subprocess.run([sys.executable, "-B", "-m", "support.runner", "sample"],
                                  env={**os.environ, "PYTHONPATH": str(self.folder)},
                                  capture_output=True)
            self.assertEqual(done.returncode, status, body)
