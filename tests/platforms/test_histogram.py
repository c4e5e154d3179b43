"""The Python example that needs Matplotlib."""
import sys

from support.building import BUILD, DEMO, EXAMPLES, BuildTest
from support.command import ROOT, run_json


class Histogram(BuildTest):
    def test_it_plots_the_commands_latencies(self):
        self.call(sys.executable, ROOT / "tools/make_wheel.py", BUILD / "libbeamtick.so", "0", ".")
        self.call(sys.executable, "-m", "zipfile", "-e", *self.folder.glob("*.whl"), ".")
        output = self.call(sys.executable, EXAMPLES / "histogram.py", DEMO, "timer_b", "plot.png",
                           PYTHONPATH=".", MPLCONFIGDIR=str(self.folder), MPLBACKEND="agg")
        [timer] = [source for source in run_json(DEMO, "--frames", 50)["sources"]
                   if source["source"] == "timer_b"]
        self.assertEqual(output, "{taken} interrupts, {least} to {most} clocks late\n"
                         .format(**timer, **timer["latency"]))
        self.assertEqual((self.folder / "plot.png").read_bytes()[1:4], b"PNG")
