"""Beamtick's sources inside another project."""
import shutil
from concurrent.futures import ThreadPoolExecutor

from support.building import (BUILD, DEMO, EXAMPLES, MFP_OUTPUT, PROGRAMS, QUICK, BuildTest,
                              hash_of)
from support.command import ROOT

# A program for Musashi that names its functions in m68kconf.h. It runs RESET.
CONFIGURATION = b"""
#define M68K_EMULATE_RESET 2
#define M68K_RESET_CALLBACK() on_reset()
#define m68k_read_memory_8(address) 0u
#define m68k_read_memory_16(address) 0x4E70u
#define m68k_read_memory_32(address) 0u
#define m68k_write_memory_8(address, value) (void)0
#define m68k_write_memory_16(address, value) (void)0
#define m68k_write_memory_32(address, value) (void)0
void on_reset(void);
"""
HOST = b"""
#include "m68k.h"
#include <stdio.h>
void on_reset(void) { puts("reset"); }
int main(void) { m68k_pulse_reset(); m68k_execute(40 + 2 * 132); }
"""


class Vendored(BuildTest):
    def compiled(self):
        return {path.name for path in self.folder.glob("out/**/*.c.o")}

    def test_fetch_content_builds_just_the_library(self):
        for path in ROOT.iterdir():
            if path.is_dir() and path.name not in (".git", "build", "tests", "tools"):
                shutil.copytree(path, self.folder / "origin" / path.name)
        shutil.copy(ROOT / "CMakeLists.txt", self.folder / "origin")
        git = "git", "-C", "origin", "-c", "user.name=test", "-c", "user.email=test@localhost"
        self.call(*git, "init", "-b", "main")
        self.call(*git, "add", ".")
        self.call(*git, "commit", "-m", "All")
        url = (self.folder / "origin").as_uri()
        self.build(EXAMPLES / "fetched", f"-DBEAMTICK_URL={url}", CFLAGS=QUICK)
        self.assertEqual(self.call("out/run_program", DEMO).strip(), hash_of())
        self.assertEqual([path.name for path in self.folder.glob("out/**/libbeamtick*")],
                         ["libbeamtick.a"])
        self.assertNotRegex((self.folder / "out/CMakeCache.txt").read_text(),
                            "PNG|jansson|cmocka|Python|libretro_")

    def add_subdirectory(self, source, target, *settings):
        self.write("CMakeLists.txt", f"""cmake_minimum_required(VERSION 3.21)
            project(host C)
            add_subdirectory("{ROOT}" beamtick)
            add_executable(host "{source}")
            target_link_libraries(host {target})""".encode())
        self.build(".", *settings, CFLAGS=QUICK)
        return self.call("out/host")

    def test_one_part_pulls_in_nothing_else(self):
        self.assertEqual(self.add_subdirectory(EXAMPLES / "mfp_scheduler.c", "beamtick::mfp"),
                         MFP_OUTPUT)
        self.assertEqual(self.compiled(), {"mfp.c.o", "mfp_scheduler.c.o"})

    def test_the_musashi_adapter_reads_a_configuration(self):
        setting = f"-DBEAMTICK_MUSASHI_CONFIG={self.write('m68kconf.h', CONFIGURATION)}"
        output = self.add_subdirectory(self.write("host.c", HOST), "beamtick::musashi", setting)
        self.assertEqual(output, "reset\nreset\n")

    def compile_alone(self, part):
        (self.folder / part).mkdir()
        for end in "c", "h":
            shutil.copy(BUILD / f"single/beamtick/{part}.{end}", self.folder / part)
        self.call("cc", "-std=c11", "-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Werror", QUICK,
                  "-c", f"{part}/{part}.c")
        self.assertNotIn("bt_", self.call("nm", "--undefined-only", f"{part}.o"))

    def test_a_cpu_that_is_only_run_brings_no_disassembler(self):
        self.call("cmake", "--build", BUILD, "--target", "beamtick_single")
        for cpu in "m68k", "m6502", "r3000", "z80":
            source = self.write("run.c", f"""#include <beamtick/{cpu}.h>
                int main(void) {{ static bt_{cpu} cpu; bt_{cpu}_run(&cpu, 0); }}""".encode())
            self.call("cc", f"-I{ROOT}/include", source, BUILD / f"libbeamtick-{cpu}.a")
            self.assertNotRegex(self.call("nm", "a.out"), "disassemble|printf")
            text = self.call("cc", "-E", "-DBT_NO_DISASSEMBLER", BUILD / f"single/beamtick/{cpu}.c")
            self.assertEqual(text.count("_disassemble("), 1)  # the header's declaration

    def test_single_files_compile_alone_and_run_together(self):
        self.assertTrue(self.follow_guide("One part").endswith(MFP_OUTPUT))
        parts = [path.stem for path in BUILD.glob("single/beamtick/*.c")]
        self.assertLessEqual({"m68k", "m6502", "r3000", "vdp", "vic2", "cia", "lspc"}, set(parts))
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(self.compile_alone, parts))
        headers = "".join(f'#include "{part}/{part}.h"\n' for part in parts)
        self.call("cc", "-c", self.write("headers.c", headers.encode()))

        # The objects come first, so the library gives only the boards.
        self.call("cc", f"-I{ROOT}/include", EXAMPLES / "run_program.c",
                  *(f"{part}.o" for part in parts), BUILD / "libbeamtick.a")
        for program in PROGRAMS:
            self.assertEqual(self.call("./a.out", program).strip(), hash_of(program))
