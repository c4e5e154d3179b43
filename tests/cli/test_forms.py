"""The same program gives the same result in every form. The files are made by the usual tools."""
import gzip
import struct
import subprocess
import zipfile

from support.command import ROOT, CommandTest, run_json

EXAMPLES = ROOT / "docs/examples"
ST = EXAMPLES / "atari-st/bars.prg"
C64 = EXAMPLES / "c64/split.prg"
OTHER_C64 = EXAMPLES / "c64/timer.prg"
MEGADRIVE = EXAMPLES / "megadrive/water.bin"
NEOGEO = EXAMPLES / "neogeo/ground.bin"
PS1 = EXAMPLES / "ps1/tick.exe"
ALL = {"atari-st": ST, "c64": C64, "megadrive": MEGADRIVE, "neogeo": NEOGEO, "ps1": PS1}


def result(*words):
    """Only some forms have symbols, so the handlers' names are left out."""
    report = run_json(*words, "--frames", 3)
    return {**report, "handlers": [{**row, "name": None} for row in report["handlers"]]}


def behaviour(*words):
    """Padding that the guest can read is part of the state."""
    return {**result(*words), "state_hash": None}


def swapped(data):
    data = bytearray(data + b"\xff" * (len(data) % 2))
    data[0::2], data[1::2] = data[1::2], data[0::2]
    return bytes(data)


class FormTest(CommandTest):
    def tool(self, *words, **options):
        return subprocess.run(list(map(str, words)), cwd=self.folder, check=True,
                              capture_output=True, **options).stdout

    def refused(self, cause, *words):
        self.assert_refused(cause, "run", "--frames", 1, *words)


class Archives(FormTest):
    def test_every_machine_s_program_in_a_zip_a_gzip_a_tar_and_standard_input(self):
        self.write("README.TXT", b"Greetings to all\n")
        for machine, path in ALL.items():
            expected = result(path)
            self.assertEqual(expected["machine"], machine)
            self.write("GAME.X", path.read_bytes())
            self.write("._GAME.X", path.read_bytes())
            self.write("a.PRG", self.tool("zip", "-", "README.TXT", "._GAME.X", "GAME.X"))
            self.write("b", self.tool("gzip", "-c", "GAME.X") + bytes(100))
            self.write("c", self.tool("tar", "cz", "README.TXT", "a.PRG"))
            for name in ("GAME.X", "a.PRG", "a.PRG:game.x", "b", "c", "c:a.PRG:GAME.X"):
                with self.subTest(machine=machine, name=name):
                    self.assertEqual(result(self.folder / name), expected)
            for name in ("GAME.X", "a.PRG"):
                with open(self.folder / name) as stream:
                    self.assertEqual(run_json("-", "--frames", 3, stdin=stream), expected)

    def test_several_programs_need_a_name_or_a_machine(self):
        self.tool("zip", "-j", "all.zip", ST, C64, OTHER_C64)
        archive = self.folder / "all.zip"
        self.refused(f"zip archive holding 3 files; name one as {archive}:FILE", archive)
        self.refused("holding 3 files", archive, "--machine", "c64")
        self.refused("holds no 'x'; it has bars.prg, split.prg, timer.prg", f"{archive}:x")
        self.assertEqual(result(archive, "--machine", "atari-st"), result(ST))
        self.assertEqual(result(f"{archive}:timer.prg"), result(OTHER_C64))

    def test_a_colon_in_a_real_name_is_no_member(self):
        self.assertEqual(result(self.write("a:b", ST.read_bytes())), result(ST))
        self.refused("holds no 'c'", self.folder / "a:b:c")

    def test_damage_and_passwords_are_named(self):
        self.write("game", ST.read_bytes())
        packed = self.tool("gzip", "-c", "game")
        stored = self.tool("zip", "-0", "-", "game")
        self.refused("truncated", self.write("a", packed[:-40]))
        self.refused("checksum", self.write("b", packed[:-8] + b"CRC!" + packed[-4:]))
        self.refused("damaged", self.write("c", stored[:150] + b"\x55\xaa" + stored[152:]))
        self.tool("zip", "-P", "secret", "d.zip", "game")
        self.refused("password", self.folder / "d.zip")

    def test_eight_layers_open_and_nine_do_not(self):
        data = ST.read_bytes()
        for _ in range(8):
            data = self.tool("gzip", input=data)
        self.assertEqual(result(self.write("eight", data)), result(ST))
        self.refused("nested more than 8", self.write("nine", self.tool("gzip", input=data)))


class Cartridges(FormTest):
    def test_byte_order_and_copier_headers(self):
        for path in (MEGADRIVE, NEOGEO, ST):
            data = path.read_bytes()
            for name, form in (("swapped", swapped(data)), ("headed", bytes(512) + data)):
                with self.subTest(path=path.name, form=name):
                    self.assertEqual(result(self.write(name, form)), result(path))

    def test_interleaved_mega_drive_files(self):
        rom = MEGADRIVE.read_bytes().ljust(0x8000, b"\xff")
        blocks = b"".join(rom[at + odd:at + 0x4000:2] for at in (0, 0x4000) for odd in (1, 0))
        header = b"\2\3\0\0\0\0\0\0\xaa\xbb\6".ljust(512, b"\0")
        for form in (header + blocks, blocks, header + blocks + b"\x1a" * 128,
                     rom[1::2] + rom[0::2]):
            self.assertEqual(result(self.write("game", form)), result(MEGADRIVE))

    def test_what_follows_a_program_changes_nothing(self):
        for machine, path in ALL.items():
            too_large = {"c64": 1 << 16, "megadrive": 5 << 20, "neogeo": 10 << 20}.get(machine, 999)
            for tail in (b"\x1a" * 77, b"\xff" * 4096, b"\0main\0loop\0", bytes(too_large)):
                with self.subTest(machine=machine, tail=tail[:4]):
                    padded = self.write("padded", path.read_bytes() + tail)
                    same = result if machine in ("atari-st", "ps1") else behaviour
                    self.assertEqual(same(padded), same(path))

    def test_padding_after_the_end_that_a_header_gives_is_no_part_of_the_state(self):
        rom = bytearray(MEGADRIVE.read_bytes())
        rom[0x1A4:0x1A8] = struct.pack(">I", len(rom) - 1)
        self.assertEqual(result(self.write("padded", rom + bytes(1 << 20))),
                         result(self.write("plain", rom)))

    def test_the_region_comes_from_the_header(self):
        for path, at, text, machine in (
                (PS1, 0x4C, b"Sony Computer Entertainment Inc. for Europe area", "ps1-pal"),
                (PS1, 0x4C, b"Sony Computer Entertainment Inc. for Japan area", "ps1"),
                (MEGADRIVE, 0x1F0, b"E  ", "megadrive-pal")):
            data = path.read_bytes()
            marked = self.write("game", data[:at] + text + data[at + len(text):])
            self.assertEqual(result(marked)["machine"], machine)

    def test_a_file_for_another_machine_says_what_to_pass(self):
        for machine, path in ALL.items():
            for other in {*ALL, "bare68k", "bare6502"} - {machine}:
                self.refused(f"is for {machine}, not {other}; pass --machine {machine}",
                             path, "--machine", other)
        self.refused("C64 cartridge", self.write("game", b"C64 CARTRIDGE   " + bytes(99)))

    def test_a_file_that_fits_two_machines_names_both(self):
        both = self.write("game", b"\x60\x1a" + MEGADRIVE.read_bytes()[2:])
        self.refused("could be for atari-st or for megadrive; say which with --machine", both)
        self.assertEqual(result(both, "--machine", "megadrive")["machine"], "megadrive")


class Elf(FormTest):
    def link(self, source, *options, cpu="m68k"):
        flags = {"m68k": ["-m68000", "--register-prefix-optional"],
                 "mipsel": ["-march=r3000", "-mabi=32", "-msoft-float", "-G0", "-non_shared"]}
        self.tool(f"{cpu}-linux-gnu-as", *flags[cpu], "-I", source.parent, "-o", "o", source)
        self.tool(f"{cpu}-linux-gnu-ld", *options, "-o", "elf", "o")
        return self.folder / "elf"

    def test_cartridges(self):
        for path in (MEGADRIVE, NEOGEO):
            elf = self.link(path.with_suffix(".s"), "-Ttext=0")
            self.tool("m68k-linux-gnu-objcopy", "-O", "binary", elf, "flat")
            self.assertEqual(result(elf), result(self.folder / "flat"))
            self.assertEqual(behaviour(elf), behaviour(path))
        self.refused("object file; link it", self.folder / "o")
        self.refused("truncated", self.write("cut", (self.folder / "elf").read_bytes()[:-9]))

    def test_an_st_program_at_its_address_or_with_relocations(self):
        for options in (["-Ttext=0x10100"], ["-Ttext=0", "-q"], ["-q"]):
            elf = self.link(ST.with_suffix(".s"), *options)
            self.assertEqual(result(elf, "--machine", "atari-st"), result(ST))
        self.refused("pass --machine atari-st", elf)
        self.refused("pass --machine atari-st", elf, "--machine", "ps1")

    def test_a_playstation_program_with_a_header_or_without(self):
        elf = self.link(PS1.with_suffix(".s"), "-N", "-Ttext=0x8000F800", cpu="mipsel")
        self.assertEqual(result(elf), result(PS1))
        source = self.write("a.s", b""".globl __start\n.word -1, -1
            __start: lw $8, datum\n sw $8, 0x80020000\n1: b 1b\n.data\ndatum: .word 0x44332211\n""")
        elf = self.link(source, "-Ttext=0x80010000", cpu="mipsel")
        self.assertEqual(result(elf, "--dump", "0x80020000:4")["dumps"][0]["hex"], "11223344")
        self.refused("pass --machine ps1", elf, "--machine", "c64")

    def test_a_bare_program_starts_at_its_entry(self):
        source = self.write("a.s", b""".globl _start\n illegal
            _start: move.l datum,0x100\n1: bra 1b\n.data\ndatum: .long 0x11223344\n""")
        report = result(self.link(source, "-Ttext=0x4000"), "--machine", "bare68k",
                        "--dump", "0x100:4")
        self.assertEqual(report["dumps"][0]["hex"], "11223344")


class CommodoreImages(FormTest):
    def test_p00(self):
        self.write("split.prg", C64.read_bytes())
        self.tool("cbmconvert", "-P", "-n", "split.prg")
        self.assertEqual(result(self.folder / "split.p00"), result(C64))

    def test_d64_gives_its_first_program_or_the_one_named(self):
        long = self.write("long", OTHER_C64.read_bytes() + bytes(range(256)) * 40)
        self.tool("cc1541", "-f", "notes", "-T", "SEQ", "-w", ST, "-f", "split", "-w", C64,
                  "-f", "long one", "-w", long, "disk.d64")
        disk = self.folder / "disk.d64"
        self.assertEqual(result(disk), result(C64))
        self.assertEqual(result(f"{disk}:Long One"), result(long))
        self.assertEqual(result(self.write("errors", disk.read_bytes() + b"\1" * 683)), result(C64))
        self.tool("zip", "disk.zip", "disk.d64")
        self.assertEqual(result(self.folder / "disk.zip:disk.d64:long one"), result(long))
        self.refused("holds SPLIT, LONG ONE", f"{disk}:x")
        self.refused("pass --machine c64", disk, "--machine", "ps1")

    def test_a_d64_whose_sectors_loop_is_refused(self):
        self.tool("cc1541", "-f", "split", "-w", C64, "disk.d64")
        data = bytearray((self.folder / "disk.d64").read_bytes())
        self.assertEqual(data[0x16603:0x16605], b"\1\0")
        data[0:2] = b"\1\0"
        self.refused("form a loop", self.write("loop", data))

    def test_t64_with_a_true_end_address_or_the_usual_false_one(self):
        first, second = C64.read_bytes(), OTHER_C64.read_bytes()
        for end in (0x801 + len(first) - 2, 0xC3C6):
            tape = self.write("tape", struct.pack(
                "<32sHHH26x" + "BBHHxxI4x16s" * 2, b"C64S tape image file", 0x101, 2, 2,
                1, 0x82, 0x801, end, 128, b"SPLIT".ljust(16),
                1, 0x82, 0x801, 0x801 + len(second) - 2, 126 + len(first), b"TIMER".ljust(16))
                + first[2:] + second[2:])
            self.assertEqual(result(tape), result(C64))
            self.assertEqual(result(f"{tape}:timer"), result(OTHER_C64))
        self.tool("cbmconvert", "-N", "-t", "tape")  # another reader agrees that it is a .t64
        self.assertEqual((self.folder / "timer.prg").read_bytes(), second)


class AtariImages(FormTest):
    def disk(self, files):
        self.tool("mformat", "-C", "-f", 720, "-i", "disk.st", "::")
        self.tool("mmd", "-i", "disk.st", "::AUTO", "::A", "::A/B")
        for name, path in files.items():
            self.tool("mcopy", "-i", "disk.st", path, f"::{name}")
        return self.folder / "disk.st"

    def test_the_only_program_of_a_st_or_a_msa(self):
        data = ST.read_bytes()
        size = struct.unpack(">I", data[2:6])[0] + 28  # with a symbol table, over many clusters
        long = self.write("long", data[:14] + struct.pack(">I", 5600) + data[18:size]
                          + b"label\0\0\0\xa2\0\0\0\0\xe5" * 400 + data[size:])
        disk = self.disk({"README.TXT": ST.with_suffix(".s"), "A/B/BARS.TOS": long})
        self.assertEqual(result(disk), result(ST))
        subprocess.run(["hmsa", disk], capture_output=True)  # its status says nothing
        msa = disk.with_suffix(".msa")
        self.assertEqual(result(msa), result(ST))
        self.refused("truncated", self.write("cut", msa.read_bytes()[:-3]))

    def test_of_several_programs_auto_s_is_taken_or_one_is_named(self):
        other = ROOT / "tests/bench/atari-st.prg"
        disk = self.disk({"ONE.PRG": other, "A/B/TWO.PRG": ST})
        self.refused("holds 2 programs; add :NAME, one of A/B/TWO.PRG, ONE.PRG", disk)
        for name in ("two.prg", "a\\b\\two.prg"):
            self.assertEqual(result(f"{disk}:{name}"), result(ST))
        self.tool("mcopy", "-i", disk, ST, "::AUTO/START.PRG")
        self.assertEqual(result(disk), result(ST))
        self.refused("holds no program", self.disk({}))


class AsPeopleSaveThem(FormTest):
    def zip_named(self, name, method=0):
        """A zip whose one file has this name, and no flag that says how to read them."""
        path = self.folder / "a.zip"
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("#" * len(name), C64.read_bytes())
        data = bytearray(path.read_bytes().replace(b"#" * len(name), name))
        data[8] = data[data.rindex(b"PK\1\2") + 10] = method
        return self.write("a.zip", data)

    def test_a_name_with_accents_as_each_system_writes_it(self):
        with zipfile.ZipFile(self.folder / "flagged.zip", "w") as archive:
            archive.write(C64, "Démo.prg")
        self.assertEqual(result(self.folder / "flagged.zip:Démo.prg"), result(C64))
        for name in ("Démo.prg".encode(), "De\u0301mo.prg".encode(), "Démo.prg".encode("cp437")):
            self.assertEqual(result(f"{self.zip_named(name)}:Démo.prg"), result(C64))
            self.refused("it has Démo.prg", self.folder / "a.zip:other")

    def test_deflate64_is_refused_with_a_way_out(self):
        self.refused("Deflate64, which cannot be read here; unpack it first",
                     self.zip_named(b"game.prg", method=9))

    def test_each_stream_of_a_gzip_is_checked(self):
        data = C64.read_bytes()
        first, second = (gzip.compress(part, 0) for part in (data[:40], data[40:]))
        self.assertEqual(result(self.write("g", first + second + bytes(9))), result(C64))
        for damaged in range(2):
            parts = [bytearray(first), bytearray(second)]
            parts[damaged][-12] ^= 1
            self.refused("gzip archive is damaged", self.write("g", b"".join(parts)))

    def test_a_d71_and_a_d81_whose_program_lies_beyond_a_d64_s_tracks(self):
        self.write("game", C64.read_bytes())
        for name in ("a.d71", "a.d81"):
            self.tool("cc1541", "-r", 37, "-f", "game", "-w", "game", name)
            self.assertEqual(result(self.folder / name), result(C64))

    def test_a_t64_whose_end_address_is_zero_or_its_start(self):
        data = C64.read_bytes()
        for end in (0, 0x0801):
            tape = (b"C64 tape image file".ljust(32, b"\0") + struct.pack("<HHH26x", 0x100, 1, 1)
                    + struct.pack("<BBHH2xI4x", 1, 0x82, 0x0801, end, 96) + b"GAME".ljust(16))
            self.assertEqual(result(self.write("t", tape + data[2:])), result(C64))

    def test_basic_that_does_not_begin_with_sys_is_named_at_once(self):
        line = b"\x0a\0\x9753280,0:\x9e2064\0"
        program = struct.pack("<HH", 0x0801, 0x0803 + len(line)) + line + bytes(2)
        self.refused("C64 BASIC that does not begin with a SYS line", self.write("p", program))
