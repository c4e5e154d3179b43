"""No output replaces an input, and no argument is passed over in silence."""
import gzip
import re
import zipfile

from support.command import ROOT, CommandTest, beamtick, run_json

C64 = ROOT / "docs/examples/c64/split.prg"
RUN = ("run", "--frames", 1)


class Outputs(CommandTest):
    def assert_kept(self, path, *words):
        before = path.read_bytes()
        self.assert_refused("this is an input", *RUN, *words)
        self.assertEqual(path.read_bytes(), before)

    def state(self):
        run_json(C64, "--frames", 1, "--save", self.folder / "s")
        return self.folder / "s"

    def zip_of(self, path):
        with zipfile.ZipFile(self.folder / "a.zip", "w") as archive:
            archive.write(path, "member")
        return self.folder / "a.zip"

    def test_an_archive_whose_member_is_named(self):
        archive = self.zip_of(C64)
        self.assert_kept(archive, f"{archive}:member", "--save", archive)

    def test_an_archive_that_holds_the_resumed_state(self):
        archive = self.zip_of(self.state())
        for name in (archive, f"{archive}:member"):
            self.assert_kept(archive, "--resume", name, "--save", archive)

    def test_a_label_file_by_any_name(self):
        labels = self.write("labels.csv", b"al C:0810 .start\n")
        (self.folder / "link.png").symlink_to(labels)
        for output in (("--save", labels), ("--trace", labels),
                       ("--picture", self.folder / "link.png")):
            self.assert_kept(labels, C64, "--symbols", labels, *output)

    def test_a_file_in_a_folder_of_firmware(self):
        (self.folder / "rom").mkdir()
        part = self.write("rom/characters", bytes(4096))
        self.assert_kept(part, C64, "--firmware", part.parent, "--save", part)

    def test_the_file_that_standard_input_comes_from(self):
        program = self.write("p", C64.read_bytes())
        with program.open() as stream:
            self.assertEqual(beamtick(*RUN, "-", "--save", program, stdin=stream).returncode, 2)
        self.assertEqual(program.read_bytes(), C64.read_bytes())

    def test_a_state_may_replace_the_one_that_it_went_on_from(self):
        packed = self.write("s.gz", gzip.compress(self.state().read_bytes()))
        for state in (self.folder / "s", packed):
            run_json("--resume", state, "--frames", 1, "--save", state)
            self.assertEqual(run_json("--resume", state, "--frames", 0)["resumed"]["frames"], 2)

    def test_two_outputs_in_one_place_however_it_is_spelled(self):
        self.assert_refused("two outputs", *RUN, C64, "--picture", self.folder / "a.png",
                            "--save", f"{self.folder}/./a.png")


class Arguments(CommandTest):
    def test_the_next_option_is_not_taken_for_a_value(self):
        self.assert_refused("--save needs a value", *RUN, C64, "--save", "--json")
        run_json(C64, "--frames", 1, "--save=--odd", cwd=self.folder)
        self.assertTrue((self.folder / "--odd").exists())

    def test_what_a_state_makes_useless_gets_a_note(self):
        state = self.folder / "s"
        run_json(C64, "--frames", 1, "--save", state)
        for words, note in (((), ""), ((C64,), "split.prg is not loaded"),
                            (("--start", 2064), "--start are not used")):
            done = beamtick(*RUN, "--resume", state, *words)
            self.assertEqual((done.returncode, done.stderr.count("\n")), (0, bool(note)))
            self.assertIn(note, done.stderr)

    def test_a_shard_as_a_shell_or_an_editor_saves_it(self):
        shards = [beamtick("sweep", C64, "--frames", 4, "--phases", "0-1", "--watch", "0xd020",
                           "--shard", f"{i}/2").stdout for i in (1, 2)]
        second = self.write("2", shards[1].encode())
        expected = run_json(self.write("1", shards[0].encode()), second, command="merge")
        for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32"):
            first = self.write("1", shards[0].replace("\n", "\r\n").encode(encoding))
            self.assertEqual(run_json(first, second, command="merge"), expected)
        damaged = re.sub(r'("line": *)\d(\d)', "\\1\0\\2", shards[0], count=1)
        self.assertNotEqual(damaged, shards[0])
        self.assert_refused("not the output of", "merge", self.write("1", damaged.encode()), second)
