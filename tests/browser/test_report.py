"""The report, used in headless Chromium."""
import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

from support.command import run_json
from support.raster_programs import RasterTest

HOSTILE = "<img src=x onerror=alert(1)><!--"


class Report(RasterTest):
    def use(self, report):
        """What use_report.js saw."""
        script = Path(__file__).with_name("use_report.js").read_text()
        page = self.write("page.html", f"{report.read_text()}<script>{script}</script>".encode())
        as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
        dom = subprocess.run(
            [shutil.which("chromium"), "--headless", "--disable-gpu", "--disable-quic",
             "--no-first-run", "--disable-background-networking", "--disable-component-update",
             "--disable-sync", f"--user-data-dir={self.folder}/profile", *as_root,
             "--virtual-time-budget=10000", "--dump-dom", page.as_uri()],
            capture_output=True, text=True, timeout=120, check=True).stdout
        return json.loads(html.unescape(re.search('<pre id="seen">(.*?)</pre>', dom)[1]))

    def test_it_draws_explains_filters_steps_and_keeps_names_as_text(self):
        program = self.st(handler="moveq #16,d0\n dbra d0,.\n move.w d1,0xffff8240.w\n rte")
        program = program.rename(self.folder / f"{HOSTILE}.prg")
        labels = self.write("labels", b"al 10100 .</script><b>bold</b>\n")
        report = self.folder / "report.html"
        run_json(program, "--frames", 12, "--symbols", labels, "--report", report)
        self.assertNotRegex(report.read_text(), "https?:")
        seen = self.use(report)
        self.assertEqual(seen["title"], f"{HOSTILE}.prg on atari-st")
        self.assertEqual(seen["foreignElements"], 0)
        self.assertIn("mfp.timer_b fired in line 100, dot 400, and was 60 clocks late",
                      seen["hover"])
        self.assertIn("</script><b>bold</b>+", seen["hover"])
        self.assertIn("line 120, dot 400", seen["pinned"])
        self.assertEqual(seen["frames"], ["frame 11", "frame 10", "frame 4"])
        self.assertEqual(seen["histograms"], [2, 1])
        self.assertNotEqual(*seen["handlerPixel"])
        self.assertEqual(seen["diagnoses"], "None.")

    def test_it_gives_a_diagnosis(self):
        program = self.st(handler="move.w #60,d0\n dbra d0,.\n rte")  # longer than a line
        report = self.folder / "report.html"
        run_json(program, "--frames", 12, "--report", report)
        self.assertIn("overrun: mfp.timer_b", self.use(report)["diagnoses"])
