"""The states and the shards that version 0.1.0 stored still give what they gave then."""
import hashlib
import json
import lzma

from support.command import ROOT, CommandTest, run_json

STORED = ROOT / "tests/released/stored"
EXPECTED = json.loads((STORED / "expected.json").read_text())


def only_fields_of(expected, found):
    """What was found, without the fields that later versions have added."""
    if isinstance(expected, dict) and isinstance(found, dict):
        return {key: only_fields_of(expected[key], found[key]) for key in expected if key in found}
    if isinstance(expected, list) and isinstance(found, list) and len(expected) == len(found):
        return [only_fields_of(*pair) for pair in zip(expected, found)]
    return found


def by_name(sources):
    return {f"{source['chip']}.{source['source']}": source for source in sources}


class Stored(CommandTest):
    maxDiff = None

    def assert_holds(self, expected, found):
        self.assertEqual(only_fields_of(expected, found), expected)

    def test_each_machines_state_goes_on_as_it_did(self):
        self.assertEqual(len(EXPECTED["states"]), 5)
        for machine, sample in EXPECTED["states"].items():
            with self.subTest(machine=machine):
                state = lzma.decompress((STORED / f"{machine}.state.xz").read_bytes())
                self.assertEqual(hashlib.sha256(state).hexdigest(), sample["sha256_unpacked"])
                found = run_json("--resume", self.write("stored.state", state), "--frames", 10)
                expected = dict(sample["output"])
                self.assertEqual(len(found["state_hash"]), len(expected.pop("state_hash")))
                self.assert_holds(by_name(expected.pop("sources")), by_name(found["sources"]))
                self.assert_holds(expected, found)

    def test_the_shards_merge_as_they_did(self):
        found = run_json(STORED / "shard-1.json", STORED / "shard-2.json", command="merge")
        self.assert_holds(EXPECTED["merged_shards"], found)

    def test_the_same_arguments_still_make_those_shards(self):
        for number in 1, 2:
            expected = json.loads((STORED / f"shard-{number}.json").read_text())
            del expected["sweep"]["start_hash"]
            self.assert_holds(expected, run_json(
                "--machine", "c64", ROOT / "tests/bench/c64.prg", "--frames", 6, "--watch",
                "0xd020", "--phases", "0-7", "--shard", f"{number}/2", command="sweep"))
