"""For tests that build and install as a user would, in a scratch folder."""
import os
import re
import subprocess
from pathlib import Path

from support.command import BEAMTICK, ROOT, CommandTest, run_json

BUILD = Path(BEAMTICK).parent
EXAMPLES = ROOT / "docs/examples/embedding"
DEMO = ROOT / "docs/examples/atari-st/bars.prg"
PROGRAMS = [DEMO, *(ROOT / "docs/examples" / name for name in (
    "c64/stable.prg", "megadrive/water.bin", "neogeo/ground.bin", "ps1/raster.exe"))]
MFP_OUTPUT = "timer C: 200, I4: 50\n"
QUICK = "-DBT_NO_FORCED_INLINE"


def hash_of(program=DEMO):
    return run_json(program, "--frames", 50)["state_hash"]


def guide_blocks(language):
    """The fenced blocks of docs/embedding.md, by the heading above each."""
    found = []
    for section in re.split(r"^#+ ", (ROOT / "docs/embedding.md").read_text(), flags=re.M):
        found += [(section.split("\n")[0], block) for block in
                  re.findall(rf"^```{language}\n(.*?)^```", section, re.M | re.S)]
    return found


class BuildTest(CommandTest):
    def call(self, *words, **variables):
        """The output of a command in the scratch folder, which must succeed."""
        done = subprocess.run(list(map(str, words)), capture_output=True, text=True, timeout=500,
                              cwd=self.folder, env={**os.environ, **variables})
        self.assertEqual(done.returncode, 0, f"{words}\n{done.stdout}{done.stderr}")
        return done.stdout

    def symbols(self, library, *options):
        return self.call("nm", "-gj", "--defined-only", *options, library).split()

    def build(self, source, *settings, **variables):
        """Builds a CMake project in out/."""
        self.call("cmake", "-S", source, "-B", "out", *settings, **variables)
        self.call("cmake", "--build", "out", "-j2")

    def follow_guide(self, heading, *more, **variables):
        """Runs the commands under a heading, as if in a checkout."""
        (self.folder / "build").symlink_to(BUILD)
        (self.folder / "docs").symlink_to(ROOT / "docs")
        script = " ".join([dict(guide_blocks("sh"))[heading].rstrip(), *more])
        return self.call("sh", "-ec", script, **variables)
