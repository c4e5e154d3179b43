"""Includes point down the layers that docs/architecture.md shows, or stay within one."""
import posixpath
import re
import unittest

from support.command import ROOT

# From the bottom up. `basics` is common/ and the headers that every part shares, such as clock.h.
LAYERS = [{"basics"}, {"cpus", "chips"}, {"core"}, {"trace", "media"},
          {"debug", "analysis", "machines"}, {"cli", "bindings"}]
HEIGHTS = {group: height for height, groups in enumerate(LAYERS) for group in groups}

# Where each public header belongs. That of a chip or a CPU is found by its source file's name.
HEADERS = {
    "common": "chip clock field look refresh wave",
    "src/core": "board build frontend state trace",
    "src/trace": "tracker writer",
    "src/media": "media",
    "src/debug": "postmortem symbols",
    "src/analysis": "analysis check explain overlay summary sweep table",
    "src/machines": "machine",
}
INCLUDE = re.compile(r'^\s*#\s*include\s*(?:"(.+?)"|<(beamtick/.+?)>)', re.M)


def home_of(path, files):
    """The source file or folder that a public header belongs with. Any other file is its own."""
    if not path.startswith("include/"):
        return path
    name = posixpath.basename(path).removesuffix(".h")
    listed = [f"{folder}/" for folder, names in HEADERS.items() if name in names.split()]
    source = re.compile(rf"(cpu\w+|chips|chips/{name})/{name}\.c")
    parts = list(filter(source.fullmatch, files))
    return (listed + parts + [path])[0]


def place_of(path, files):
    """A file's group, or None; and the CPU, chip or machine that it is private to, or None."""
    top, second, *rest = home_of(path, files).split("/")
    if top == "common":
        return "basics", None
    if top.startswith("cpu"):
        return "cpus", top
    if top == "chips":  # a header directly in chips/ serves them all
        return "chips", None if second.endswith(".h") else second.removesuffix(".c")
    if top == "src" and second in HEIGHTS:
        return second, rest[0] if second == "machines" and len(rest) > 1 else None
    return None, None


def fault_in(path, included, files):
    (group, part), (other_group, other_part) = place_of(path, files), place_of(included, files)
    if not other_group:
        return "which is in no layer"
    if HEIGHTS[other_group] > HEIGHTS[group]:
        return "which is in a higher layer"
    if HEIGHTS[other_group] == HEIGHTS[group] and part and other_part not in (None, part):
        return "which is another part's"
    # The command and the bindings are thin clients: they use the library as any other program does.
    needs_public = path.startswith("include/") or (
        group in LAYERS[-1] and other_group not in (group, "basics"))
    if needs_public and not included.startswith("include/"):
        return "which is not public"
    return None


def faults(files):
    """`files` gives the text at each path. An include that names none of them is passed over, as
    it is of the system or is made by the build."""
    found = []
    for path, text in sorted(files.items()):
        if not place_of(path, files)[0]:
            found.append(f"{path} is in no layer")
            continue
        for quoted, public in INCLUDE.findall(text):
            beside = posixpath.normpath(posixpath.join(posixpath.dirname(path), quoted))
            included = beside if beside in files else f"include/{quoted or public}"
            if included in files and (fault := fault_in(path, included, files)):
                found.append(f"{path} includes {included}, {fault}")
    return found


def project():
    return {path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
            for folder in ("include", "common", "chips", "cpu*", "src")
            for path in ROOT.glob(f"{folder}/**/*") if path.suffix in (".c", ".h", ".inc")}


class Layers(unittest.TestCase):
    def test_the_project_keeps_to_them(self):
        self.assertEqual(faults(project()), [], "see the tables at the top of this file")

    def test_an_include_that_is_planted_in_the_project_is_found(self):
        files = project()
        known = set(faults(files))
        for path, include, fault in (
                ("src/core/board.c", "<beamtick/analysis.h>", "in a higher layer"),
                ("src/core/board.c", '"../trace/tracker.h"', "in a higher layer"),
                ("src/trace/csv.c", '"beamtick/symbols.h"', "in a higher layer"),
                ("src/analysis/check.c", '"../cli/cli.h"', "in a higher layer"),
                ("src/media/new.c", "<beamtick/machine.h>", "in a higher layer"),
                ("common/bytes.h", "<beamtick/mfp.h>", "in a higher layer"),
                ("include/beamtick/board.h", "<beamtick/writer.h>", "in a higher layer"),
                ("chips/mfp.c", "<beamtick/board.h>", "in a higher layer"),
                ("chips/mfp.c", "<beamtick/acia.h>", "another part's"),
                ("chips/mfp.c", "<beamtick/m68k.h>", "another part's"),
                ("include/beamtick/cia.h", "<beamtick/vic2.h>", "another part's"),
                ("cpu68k/m68k.c", '"../cpu6502/core.h"', "another part's"),
                ("src/machines/c64/c64.c", '"../ps1/ps1.h"', "another part's"),
                ("src/cli/run.c", '"../core/core.h"', "not public"),
                ("include/beamtick/check.h", '"../../common/bytes.h"', "not public")):
            with self.subTest(path=path, include=include):
                planted = {**files, path: f"{files.get(path, '')}\n#include {include}\n"}
                (found,) = set(faults(planted)) - known
                self.assertRegex(found, f"^{path} includes .*, which is {fault}$")

    def test_a_new_header_or_folder_must_be_given_a_layer(self):
        for path in "include/beamtick/new.h", "src/new/new.c":
            self.assertEqual(faults({path: ""}), [f"{path} is in no layer"])
