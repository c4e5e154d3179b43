"""The library under other compilers. Builds are unoptimised, to be quick."""
import re

from support.building import BUILD, EXAMPLES, PROGRAMS, QUICK, BuildTest, hash_of
from support.command import ROOT

PROJECT = ROOT / "tests/platforms/project"
WORKLOADS = [ROOT / "tests/bench" / name
             for name in ("atari-st.prg", "c64.prg", "megadrive.bin", "ps1.exe")]


class Compilers(BuildTest):
    def hashes(self, command, files, saved_as):
        pairs = [word for n, file in enumerate(files) for word in (file, f"{saved_as}{n}")]
        return self.call(*command, *pairs).split()

    def test_a_32_bit_big_endian_host_has_the_same_hashes_and_states(self):
        self.build(PROJECT, "-DCMAKE_SYSTEM_NAME=Linux",
                   CC="powerpc-linux-gnu-gcc", CFLAGS=QUICK, LDFLAGS="-static")
        self.assertIn("ELF 32-bit MSB", self.call("file", "out/boards"))
        self.call("cc", f"-I{ROOT}/include", PROJECT / "boards.c", BUILD / "libbeamtick.a",
                  "-pthread")
        programs, powerpc = PROGRAMS + WORKLOADS, ["qemu-ppc", "out/boards"]
        expected = list(map(hash_of, programs))
        self.assertEqual(self.hashes(["./a.out"], programs, "here"), expected)
        self.assertEqual(self.hashes(powerpc, programs, "there"), expected)
        states = [f"here{n}" for n in range(len(programs))]
        self.assertEqual(self.hashes(powerpc, states, "again"), expected)
        for n in range(len(programs)):
            self.call("cmp", f"here{n}", f"there{n}")

    def test_eight_boards_on_eight_threads_share_nothing(self):
        self.build(PROJECT, CC="clang", CFLAGS=f"{QUICK} -fsanitize=thread")
        programs = PROGRAMS + PROGRAMS[:2] + PROGRAMS[4:]
        self.assertEqual(self.hashes(["out/boards"], programs, "state"),
                         list(map(hash_of, programs)))

    def test_mingw_builds_the_libraries_and_a_program(self):
        tool = "x86_64-w64-mingw32-"
        self.build(ROOT, "-DCMAKE_SYSTEM_NAME=Windows", "-DCMAKE_BUILD_TYPE=None",
                   "-DBEAMTICK_COMMAND=OFF", "-DBEAMTICK_TESTS=OFF",
                   "-Dlibretro_INCLUDE_DIR=/usr/include/libretro-common",
                   CC=tool + "gcc", CFLAGS=QUICK)

        def exports(dll):
            return re.findall(r"^\t\[ *\d+\] (\w+)$", self.call(tool + "objdump", "-p", dll), re.M)

        self.assertCountEqual(exports("out/libbeamtick.dll"),
                              self.symbols(BUILD / "libbeamtick.so", "--dynamic"))
        self.assertIn("retro_run", exports("out/beamtick_libretro.dll"))
        for library in "out/libbeamtick.a", "out/libbeamtick.dll.a":
            self.call(tool + "gcc", f"-I{ROOT}/include", EXAMPLES / "own_chip.c", library)
