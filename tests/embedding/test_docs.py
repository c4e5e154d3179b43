"""The examples of docs/embedding.md, and that no sample there or in a header goes untried."""
import re

from support.building import BUILD, EXAMPLES, MFP_OUTPUT, BuildTest, guide_blocks
from support.command import ROOT

import reference


def words(text):
    return " ".join(text.split())


def sources(*patterns):
    return "".join(path.read_text() for pattern in patterns for path in ROOT.glob(pattern))


class Examples(BuildTest):
    def example(self, name):
        return self.call(BUILD / "tests/examples" / name)

    def test_an_mfp_runs_in_a_foreign_scheduler(self):
        self.assertEqual(self.example("mfp_scheduler"), MFP_OUTPUT)

    def test_a_68000_steps_a_clock_at_a_time(self):
        self.assertEqual(self.example("m68k_bus").splitlines(),
                         [f"{n} after {4 + 12 + 2 + 10} clocks" for n in (2, 3, 4)])

    def test_a_users_chip_is_traced_and_saved(self):
        lines = self.example("own_chip").splitlines()
        self.assertEqual(lines[0], "first: metronome.beat fired at 2000")
        self.assertRegex(lines[1], r"first: metronome.beat handler at 20[4-6]\d")
        self.assertEqual(lines[2:], [line.replace("first", "second") for line in lines[:2]]
                         + ["same state"])


class Samples(BuildTest):
    def test_the_guides_code_is_from_the_examples(self):
        for language, pattern in ("c", "*.c"), ("python", "*.py"), ("cmake", "*/CMakeLists.txt"):
            code = words(sources(f"{EXAMPLES.relative_to(ROOT)}/{pattern}"))
            for _, block in guide_blocks(language):
                self.assertTrue(words(block) in code, block)

    def test_the_guides_commands_are_followed(self):
        followed = re.findall(r'follow_guide\(\s*"(.*?)"', sources("tests/p*/test_*.py"))
        self.assertCountEqual([heading for heading, _ in guide_blocks("sh")], set(followed))

    def test_each_headers_sample_is_run(self):
        included = re.findall(r'"samples/(\w+)\.inc"', sources("tests/embedding/*.c"))
        self.assertCountEqual(reference.samples(), included)

    def test_the_reference_is_up_to_date(self):
        self.assertTrue(reference.reference() == (ROOT / "docs/api.md").read_text("utf-8"),
                        "run ./dev format")
