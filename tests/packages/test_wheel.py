"""The wheel, in a fresh virtual environment."""
import os
import sys
from pathlib import Path

from support.building import BuildTest, hash_of
from support.command import ROOT


class Wheel(BuildTest):
    def test_it_runs_the_demo_and_its_own_tests(self):
        path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
        output = self.follow_guide("Python", PATH=path)
        self.assertIn("10050 handlers; the last on line 262\n", output)
        self.assertEqual(output.split()[-1], hash_of())
        self.assertTrue(list(self.folder.glob("venv/lib/*/site-packages/beamtick/py.typed")))
        self.call("venv/bin/python", "-m", "support.runner", "packages.python_cases",
                  PYTHONPATH=str(ROOT / "tests"))
