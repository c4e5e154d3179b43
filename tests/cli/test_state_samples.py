"""Each version's saved states load. A sample is a probe, cut soon after its start."""
import gzip
import json

from support.command import ROOT, CommandTest
from support.probes import differences


class Samples(CommandTest):
    def test_each_goes_on_to_what_its_probe_must_find(self):
        samples = sorted((ROOT / "tests/formats").glob("state-*/*.state.gz"))
        self.assertGreaterEqual(len(samples), 5)
        for sample in samples:
            with self.subTest(sample=str(sample)):
                machine, name = sample.name.split(".")[:2]
                probe = json.loads((ROOT / f"tests/probes/{machine}/{name}.json").read_text())
                state = self.write("sample.state", gzip.decompress(sample.read_bytes()))
                words = ["--resume", state, "--frames", probe["frames"] - 1]
                self.assertEqual(list(differences(probe, words)), [])
