"""Programs under a user's TOS, and the disk on which they find the files beside them."""
import os
import struct
import subprocess
from pathlib import Path

from support.command import beamtick, run_json
from support.st_programs import StTest

from guests import m68k

TOS = m68k.assemble(Path(__file__).with_name("small_tos.s"), 0xFC0000)[0].ljust(0x30000, b"\0")
BUFFER, SECTORS = 0x20000, 320

DISK_MACROS = r"""
    .macro  sectors direction,buffer,count,first
    move.w  0x604.w,-(sp)
    move.w  #\first,-(sp)
    move.w  #\count,-(sp)
    pea     \buffer
    move.w  #\direction,-(sp)
    move.l  0x476.w,a0
    jsr     (a0)
    lea     12(sp),sp
    .endm
"""
READ_ALL = f"""
    move.w  0x604.w,-(sp)
    move.l  0x472.w,a0
    jsr     (a0)
    move.l  d0,a0
    .rept   9
    move.w  (a0)+,(a6)+
    .endr
    sectors 0,{BUFFER},{SECTORS},0
"""
READS_THE_DISK = DISK_MACROS + READ_ALL
DATA = bytes(range(251)) * 11


def files_on(bpb, disk):
    """Reads a FAT16 file system, as TOS would by its BIOS parameter block."""
    sector, _, cluster_bytes, root_sectors, fat_sectors, fat, data, _, _ = struct.unpack(">9H", bpb)

    def chain(cluster):
        while 2 <= cluster < 0xFFF0:
            yield disk[data * sector + (cluster - 2) * cluster_bytes:][:cluster_bytes]
            cluster, = struct.unpack_from("<H", disk, fat * sector + 2 * cluster)

    def walk(path, entries):
        for name, extension, flags, cluster, size in struct.iter_unpack("<8s3sB14xHI", entries):
            if name[0] not in b"\0.":
                whole = path + (name.rstrip() + b"." + extension).rstrip(b". ").decode()
                content = b"".join(chain(cluster))
                yield from walk(whole + "/", content) if flags & 0x10 else [(whole, content[:size])]

    return dict(walk("", disk[(fat + fat_sectors) * sector:][:root_sectors * sector]))


class LauncherTest(StTest):
    def setUp(self):
        super().setUp()
        self.firmware = ("--firmware", self.write("tos.img", TOS))
        self.home = self.folder / "home"
        self.home.mkdir()

    def tool(self, *words):
        subprocess.run(list(map(str, words)), cwd=self.folder, check=True, capture_output=True)

    def install(self, body, files=None):
        """Puts a program in a folder of its own, with these files."""
        for name, content in (files or {}).items():
            (self.home / name).parent.mkdir(parents=True, exist_ok=True)
            (self.home / name).write_bytes(content)
        return self.program(body).rename(self.home / "main.prg")

    def seen(self, *words, **options):
        """The files but for the program itself, as READS_THE_DISK finds them."""
        dumps = [f"--dump={BUFFER + at}:32768" for at in range(0, SECTORS * 512, 32768)]
        report = run_json(*words, "--frames", 30, "--dump", "0x70000:18", *dumps, **options)
        bpb, *disk = (bytes.fromhex(dump["hex"]) for dump in report["dumps"])
        return {name: content for name, content in files_on(bpb, b"".join(disk)).items()
                if not name.endswith("MAIN.PRG")}


class Starting(LauncherTest):
    def test_time_counts_from_the_programs_first_instruction(self):
        program = self.assemble("move.w d0,0xffff8240.w\n bra.s .\n")
        writes = [e for e in self.trace(program, "--frames", 1, *self.firmware)
                  if e["event"] == "write"]
        self.assertEqual([(e["frame"], e["line"]) for e in writes], [(0, 0)])
        self.assertLessEqual(writes[0]["dot"], 12)

    def test_the_program_is_relocated_and_described_in_its_basepage(self):
        body = "here: result #here\n result 0x9008\n result 0x9018"
        for text, words in ((0x9100, ()), (0x30000, ("--load", 0x30000))):
            here, start, bss = self.results(body, 3, *self.firmware, *words)
            self.assertEqual((here, start, bss), (text + 6, text, text + 26))
        self.assert_refused("from $9100 to $5FFFE", "run", self.program(body), *self.firmware,
                            "--frames", 1, "--load", 0x8000)

    def test_what_goes_to_the_screen_is_printed_and_the_exit_is_reported(self):
        body = "".join(f"move.w #{ord(text)},-(sp)\n move.w #{device},-(sp)\n os 13,3,4\n"
                       for text, device in (("a", 2), ("b", 0), ("c", 5)))
        report = run_json(self.program(body + "move.w #-3,-(sp)\n os 1,0x4c"), *self.firmware,
                          "--frames", 1)
        self.assertEqual((report["console"], report["status"]), ("ac", "exited"))
        self.assertIn("code -3", report["message"])

    def test_an_exception_is_named(self):
        done = beamtick("run", self.program("illegal"), *self.firmware, "--frames", 1)
        self.assertEqual(done.returncode, 3)
        self.assertIn("illegal instruction (vector 4) near $009106", done.stderr)

    def test_a_rom_that_never_starts_the_program_is_refused(self):
        for cause, old, new in (("does not start a cartridge", b"\xab\xcd\xef\x42", b"none"),
                                ("gives no memory", b"\0\6\0\0", b"\0\x7f\0\0"),
                                ("does not start the program", b"\x4e\xd0", b"\x60\xfe")):
            self.assert_refused(cause, "run", self.program(""), "--frames", 1, "--firmware",
                                self.write("bad.img", TOS.replace(old, new)))


class Disk(LauncherTest):
    FILES = {"data.bin": DATA, "empty": b"", "pics/a/b.pi1": DATA[::-1], "pics/c.pi1": b"c"}
    SEEN = {name.upper(): content for name, content in FILES.items()}

    def test_a_folder_and_an_archive_of_it_show_the_same_files(self):
        program = self.install(READS_THE_DISK, self.FILES)
        self.tool("zip", "-r", "all.zip", "home", "tos.img")
        self.tool("tar", "czf", "all.tgz", "home", "tos.img")
        for name in (program, self.folder / "all.zip", self.folder / "all.tgz"):
            self.assertEqual(self.seen(name, *self.firmware), self.SEEN)
        with open(program) as stream:
            self.assertEqual(self.seen("-", *self.firmware, stdin=stream), {})

    def test_a_disk_image_is_drive_a_and_the_program_starts_in_its_folder(self):
        program = self.install(READS_THE_DISK, self.FILES)
        self.tool("mformat", "-C", "-f", 720, "-i", "disk.st", "::")
        self.tool("mcopy", "-s", "-i", "disk.st", *(self.home / name for name in
                                                    ("data.bin", "empty", "pics")), "::")
        self.tool("mcopy", "-i", "disk.st", program, "::PICS/A/MAIN.PRG")
        self.assertEqual(self.seen(self.folder / "disk.st", *self.firmware), self.SEEN)
        self.tool("mcopy", "-o", "-i", "disk.st", self.program(
            "result 0x4c2.w\n move.l 0x608.w,a0\n result (a0)+\n result (a0)"), "::PICS/A/MAIN.PRG")
        report = run_json(self.folder / "disk.st", *self.firmware, "--frames", 1,
                          "--dump", "0x70000:11")
        self.assertEqual(bytes.fromhex(report["dumps"][0]["hex"]), b"\0\0\0\1PICS\\A\0")

    def test_long_names_are_cut_and_a_folder_may_outgrow_a_cluster(self):
        many = {f"sub/{number}": bytes([number]) for number in range(40)}
        program = self.install(READS_THE_DISK, {"a long name.v2.text": b"1", **many})
        self.assertEqual(self.seen(program, *self.firmware),
                         {"A_LONG_N.TEX": b"1", **{name.upper(): many[name] for name in many}})

    def test_links_hidden_files_pipes_and_what_is_too_large_are_not_there(self):
        program = self.install(READS_THE_DISK, {".hidden": b"1", "huge": b"", "seen": b"2"})
        os.truncate(self.home / "huge", 17 << 20)
        (self.home / "link").symlink_to(self.write("secret", b"3"))
        (self.home / "up").symlink_to(self.folder)
        os.mkfifo(self.home / "pipe")
        self.assertEqual(self.seen(program, *self.firmware), {"SEEN": b"2"})

    def test_an_archives_names_cannot_lead_out_of_the_programs_folder(self):
        self.install(READS_THE_DISK, {"seen": b"2"})
        self.write("secret", b"3")
        self.tool("tar", "cPf", "all.tar", "home", "home/../secret", "secret")
        self.assertEqual(self.seen(self.folder / "all.tar", *self.firmware), {"SEEN": b"2"})

    def test_what_is_written_is_read_back_and_saved_but_changes_no_file(self):
        """The first file's bytes are in sector 159."""
        program = self.install(DISK_MACROS + "sectors 1,0xfc0000,1,159" + READ_ALL,
                               {"data.bin": DATA})
        state = self.folder / "state"
        run_json(program, *self.firmware, "--frames", 1, "--save", state)
        self.assertEqual(self.seen(program, "--resume", state),
                         {"DATA.BIN": TOS[:512] + DATA[512:]})
        self.assertEqual((self.home / "data.bin").read_bytes(), DATA)
        self.assertEqual(sorted(os.listdir(self.home)), ["data.bin", "main.prg"])

    def test_a_guest_that_writes_more_than_is_kept_gets_a_write_fault(self):
        body = f"{DISK_MACROS} sectors 1,8,1000,0\n result\n sectors 1,8,1500,1000\n result"
        self.assertEqual(self.results(body, 2, *self.firmware, frames=200), [0, -10])

    def test_a_state_needs_the_files_as_they_were(self):
        program = self.install(READS_THE_DISK, {"data.bin": DATA})
        state = self.folder / "state"
        run_json(program, *self.firmware, "--frames", 1, "--save", state)
        whole = run_json(program, *self.firmware, "--frames", 30)
        self.assertEqual(run_json(program, "--resume", state, "--frames", 29, "--slice", 997)
                         ["state_hash"], whole["state_hash"])
        (self.home / "data.bin").unlink()
        (self.home / "data.bin").symlink_to(self.write("secret", DATA))
        for words, cause in (((), "give the program's file"), ((program,), "changed or gone")):
            done = beamtick("run", *words, "--resume", state, "--frames", 29)
            self.assertEqual(done.returncode, 3)
            self.assertRegex(done.stderr, f"reads data.bin, .*{cause}")

    def test_the_files_beside_a_program_that_reads_none_are_no_part_of_its_state(self):
        program = self.install("")
        alone = run_json(program, *self.firmware, "--frames", 1)
        self.install("", self.FILES)
        self.assertEqual(run_json(program, *self.firmware, "--frames", 1), alone)
