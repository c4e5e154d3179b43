"""`./dev programs`, on a repository that is made here from our own examples."""
import shutil
import subprocess
import sys

from PIL import Image

from support.command import BEAMTICK, ROOT, CommandTest

import contact_sheet
import run_programs

HEADING = "\t".join(run_programs.COLUMNS)


class Programs(CommandTest):
    def setUp(self):
        super().setUp()
        self.clone = self.folder / "clones/us+examples/repo"
        (self.clone / "demos").mkdir(parents=True)
        for name in "atari-st/bars.prg", "c64/split.prg", "c64/split.asm":
            shutil.copy(ROOT / "docs/examples" / name, self.clone / "demos")
        (self.clone / "demos/jam.prg").write_bytes(b"\x00\xc0\x02")
        self.git("init")
        self.commit = self.commit_all()

    def git(self, *words):
        return subprocess.run(["git", "-c", "user.name=test", "-c", "user.email=test@localhost",
                               "-c", "commit.gpgsign=false", *words], cwd=self.clone, check=True,
                              capture_output=True, text=True).stdout.strip()

    def commit_all(self):
        self.git("add", ".")
        self.git("commit", "-m", "Examples")
        return self.git("rev-parse", "HEAD")

    def row(self, **cells):
        """By default, an example that takes two raster interrupts in each frame."""
        row = {"repo": "us/examples", "commit": self.commit, "path": "demos/split.prg",
               "machine": "c64", "arguments": "-", "frames": "30", "peer": "two colours",
               "expect": "vic.raster=2", **cells}
        return "\t".join(row[column] for column in run_programs.COLUMNS)

    def run_list(self, *rows, heading=HEADING, words=()):
        path = self.write("list.tsv", "\n".join([heading, *rows, ""]).encode())
        done = subprocess.run([sys.executable, run_programs.__file__, "--beamtick", BEAMTICK,
                               self.folder / "clones", path, "--out", self.folder / "out", *words],
                              capture_output=True, text=True, timeout=300)
        lines = (done.stdout + done.stderr).splitlines()
        return done.returncode, [line for line in lines if not line.startswith("sheet: ")]

    def assert_fails(self, reason, **cells):
        status, lines = self.run_list(self.row(), self.row(**cells))
        self.assertEqual((status, lines[1:]), (1, ["1 passed, 1 failed, 0 skipped"]))
        self.assertRegex(lines[0], f"^c64-002 .*: {reason}")

    def test_programs_that_count_as_the_peer_did_pass(self):
        bars = self.row(path="demos/bars.prg", machine="atari-st", expect="mfp.timer_b=199-200")
        self.assertEqual(self.run_list(self.row(), bars, self.row(expect="-")),
                         (0, ["3 passed, 0 failed, 0 skipped"]))

    def test_diagnoses_are_printed_and_counted(self):
        bars = self.row(path="demos/bars.prg", machine="atari-st", expect="-")
        self.assertEqual(self.run_list(bars, words=["--diagnoses"])[0], 0)
        split = (self.clone / "demos/split.prg").read_bytes()
        acknowledge = b"\x8d\x19\xd0\xee"  # the handler's STA $D019, and the INC after it
        self.write(self.clone / "demos/split.prg", split.replace(acknowledge, b"\xea\xea\xea\xee"))
        status, lines = self.run_list(bars, self.row(commit=self.commit_all(), expect="-"),
                                      words=["--diagnoses"])
        self.assertEqual((status, lines[-1]), (1, "1 of the 2 that passed got a diagnosis"))
        self.assertRegex(lines[0], "^c64-001 .*: never-acknowledged: vic.raster at ")

    def test_a_wrong_count_is_printed(self):
        self.assert_fails("takes vic.raster=2, and the peer took vic.raster=3",
                          expect="vic.raster=3")

    def test_a_program_that_stops_is_printed(self):
        self.assert_fails("exit 3: JAM", path="demos/jam.prg", arguments="--start 0xc000")

    def test_what_is_missing_is_named(self):
        self.assert_fails(r"there is no clone in .*clones/them\+demos", repo="them/demos")
        self.assert_fails("the clone lacks commit 123456789abc", commit="123456789abc")
        self.assert_fails("the clone lacks this file", path="demos/other.prg")

    def test_the_listed_commit_is_run_and_not_the_latest(self):
        shutil.copy(self.clone / "demos/jam.prg", self.clone / "demos/split.prg")
        self.commit_all()
        self.assertEqual(self.run_list(self.row())[0], 0)

    def test_source_is_skipped_and_a_run_of_nothing_else_is_no_success(self):
        self.assertEqual(self.run_list(self.row(path="demos/split.asm"),
                                       self.row(path="demos", peer="source; two colours")),
                         (1, ["0 passed, 0 failed, 2 skipped"]))

    def test_one_row_can_be_run_and_kept(self):
        words = ["--only", "c64-002", "--keep", self.folder / "kept"]
        self.assertEqual(self.run_list(self.row(expect="vic.raster=3"), self.row(), words=words),
                         (0, ["1 passed, 0 failed, 0 skipped"]))
        self.assertTrue((self.folder / "kept/c64-002/split.prg").is_file())

    def test_each_machine_has_a_sheet_with_pictures_and_verdicts(self):
        self.run_list(self.row(), self.row(expect="vic.raster=3", machine="c64-ntsc"),
                      self.row(path="demos/split.asm"),
                      self.row(path="demos/bars.prg", machine="atari-st", expect="-"))
        self.assertEqual(sorted(path.name for path in self.folder.glob("out/*.png")),
                         ["atari-st.png", "c64.png"])
        width, picture_height = contact_sheet.CELL_WIDTH, contact_sheet.PICTURE_HEIGHT
        with Image.open(self.folder / "out/c64.png") as sheet:
            self.assertEqual(sheet.width, 3 * width)
            for column, verdict in enumerate(("passed", "failed", "skipped")):
                cell = sheet.crop((column * width, 0, (column + 1) * width, sheet.height))
                self.assertEqual("#%02x%02x%02x" % cell.getpixel((3, 3)),
                                 run_programs.COLOURS[verdict])
                is_blank = cell.crop((20, 80, width - 20, picture_height)).getcolors(1) is not None
                self.assertEqual(is_blank, verdict == "skipped")
                top = 0 if is_blank else picture_height + 10
                label = cell.crop((0, top, width, top + 40))
                self.assertIn((255, 255, 255), [colour for _, colour in label.getcolors()])

    def test_a_list_as_a_spreadsheet_saves_it_is_read(self):
        self.assertEqual(self.run_list(self.row() + "\tok\r", "\t\t\r",
                                       heading=f"\ufeff{HEADING}\tnote\r")[0], 0)

    def test_a_bad_list_is_refused_in_one_line(self):
        for (status, lines), cause in (
                (self.run_list(self.row(frames="many")), "line 2: 'many' will not do as `frames`"),
                (self.run_list(self.row(expect="raster")), "`expect`"),
                (self.run_list(self.row(), heading="repo,path"), "must name these columns")):
            self.assertEqual((status, len(lines)), (2, 1))
            self.assertIn(cause, lines[0])

    def test_the_projects_lists_are_well_formed(self):
        lists = sorted(ROOT.glob("tests/programs/*.tsv"))
        self.assertEqual({label.rpartition("-")[0] for label in run_programs.label_rows(lists)},
                         {"atari-st", "c64", "megadrive", "neogeo", "ps1"})
