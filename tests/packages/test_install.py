"""What `cmake --install` and CPack deliver."""
import re

from support.building import DEMO, EXAMPLES, MFP_OUTPUT, BuildTest, BUILD, hash_of
from support.command import ROOT, beamtick


class Installed(BuildTest):
    def install(self):
        """Into one prefix, which then moves."""
        self.call("cmake", "--install", BUILD, "--prefix", self.folder / "first")
        return (self.folder / "first").rename(self.folder / "prefix")

    def test_pkg_config(self):
        output = self.follow_guide("Installing", PREFIX=str(self.folder / "prefix"))
        self.assertEqual(output.split()[-1], hash_of())
        self.assertIn("[libbeamtick.so.0]", self.call("readelf", "-d", "run_program"))

    def test_find_package(self):
        self.build(EXAMPLES / "installed", f"-DCMAKE_PREFIX_PATH={self.install()}")
        for program in "out/run_program", "out/run_program_shared":
            self.assertEqual(self.call(program, DEMO).strip(), hash_of())
        self.assertEqual(self.call("out/mfp_scheduler"), MFP_OUTPUT)

    def test_headers_compile_alone(self):
        include = self.install() / "include"
        headers = list(include.rglob("*.h"))
        self.assertEqual(len(headers), len(list(ROOT.glob("include/beamtick/*.h"))) + 1)
        for compiler in ("cc", "-xc", "-std=c11"), ("c++", "-xc++", "-std=c++11"):
            self.call(*compiler, "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-fsyntax-only",
                      f"-I{include}", *headers)

    def test_the_exports_are_the_api_and_link_from_cpp(self):
        prefix = self.install()
        includes = "".join(f"#include <beamtick/{header.name}>\n"
                           for header in prefix.glob("include/beamtick/*.h"))
        declared = set(re.findall(r"\w+", self.call(
            "cc", "-E", "-P", f"-I{prefix}/include", self.write("all.c", includes.encode()))))
        defined = set(self.symbols(prefix / "lib/libbeamtick.a"))
        exported = self.symbols(prefix / "lib/libbeamtick.so", "--dynamic")
        self.assertCountEqual(exported, defined & declared)
        self.assertEqual([name for name in defined if not name.startswith("bt_")], [])
        reference = (ROOT / "docs/api.md").read_text("utf-8")
        self.assertEqual([name for name in exported
                          if not re.search(rf"^\| `[^`]*\b{name}\b", reference, re.M)], [])

        uses = "".join(f"auto *use_{name} = &{name};\n" for name in exported)
        source = self.write("all.cpp", (includes + uses + "int main() {}\n").encode())
        self.call("c++", f"-I{prefix}/include", source, f"-L{prefix}/lib", "-lbeamtick")

    def test_the_library_has_no_writable_data(self):
        sections = self.call("size", "-A", BUILD / "libbeamtick.a")
        self.assertNotRegex(sections, r"\n\.t?(data|bss)(?!\.rel\.ro)\S* +[1-9]")

    def test_the_library_needs_libc_alone_and_neither_prints_nor_exits(self):
        library = BUILD / "libbeamtick.so"
        needed = re.findall(r"NEEDED.*\[(\w+)", self.call("readelf", "-d", library))
        self.assertEqual(needed, ["libc"])
        calls = self.call("nm", "--dynamic", "--undefined-only", library)
        self.assertRegex(calls, r"U calloc@")
        self.assertNotRegex(calls, r"U (?!\S+@GLIBC)")
        self.assertNotRegex(calls, r"U _*(v?f?printf|f?put[cs]|putchar|f?write|f?open|exit|abort)")

    def test_the_man_page_has_every_option(self):
        page = self.install() / "share/man/man1/beamtick.1"
        self.assertEqual(self.call("sh", "-c", f"groff -man -ww -z {page} 2>&1"), "")
        listed = re.findall(r"^  (--[a-z-]+)", beamtick("--help").stdout, re.M)
        text = page.read_text().replace("\\-", "-")
        self.assertEqual(re.findall(r"^\\fB(--[a-z-]+)", text, re.M), listed)

    def test_the_deb_and_the_tarball_run_the_demo(self):
        self.follow_guide("Packages")
        [deb], [tarball] = (self.folder.glob(f"packages/*.{end}") for end in ("deb", "tar.gz"))
        self.assertIn("libpng", self.call("dpkg-deb", "--field", deb, "Depends"))
        self.call("dpkg-deb", "--extract", deb, ".")
        self.call("tar", "xf", tarball)
        for prefix in "usr", tarball.name.removesuffix(".tar.gz"):
            demo = f"{prefix}/share/doc/beamtick/{DEMO.relative_to(ROOT)}"
            report = self.call(f"{prefix}/bin/beamtick", "run", demo, "--frames", 50, "--json")
            self.assertIn(hash_of(), report)
