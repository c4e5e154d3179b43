"""A Python program that was written against version 0.1.0. $BEAMTICK_LIBRARY names the library."""
import collections
import importlib
import os
import shutil
import sys
import tempfile
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from support.command import ROOT

WORKLOADS = ROOT / "tests/bench"
beamtick = None


def setUpModule():
    """Lays the package out as the wheel does, with the shared library beside its modules."""
    global beamtick
    scratch = tempfile.TemporaryDirectory()
    unittest.addModuleCleanup(scratch.cleanup)
    package = Path(scratch.name, "beamtick")
    shutil.copytree(ROOT / "src/bindings/python/beamtick", package)
    suffix = {"win32": "dll", "darwin": "dylib"}.get(sys.platform, "so")
    shutil.copy(os.environ["BEAMTICK_LIBRARY"], package / f"libbeamtick.{suffix}")
    sys.path.insert(0, scratch.name)
    beamtick = importlib.import_module("beamtick")


def hash_after_ten_frames(state):
    with beamtick.Machine(state=state, draw=False) as twin:
        twin.run(frames=10)
        return twin.state_hash


class AtariSt(unittest.TestCase):
    def setUp(self):
        self.st = beamtick.Machine(WORKLOADS / "atari-st.prg")
        self.addCleanup(self.st.__exit__, None, None, None)
        self.st.run(frames=20)
        self.state = self.st.save()
        self.handlers = collections.Counter(
            (e.chip, e.name) for e in self.st.events(frames=10) if e.kind == "handler")

    def test_events_name_each_handler(self):
        self.assertEqual(dict(self.handlers), {("mfp", "timer_b"): 2000, ("glue", "vbl"): 10})

    def test_it_tells_how_far_it_has_run(self):
        st = self.st
        self.assertEqual((st.name, st.frames, st.tick // st.cpu_ticks, st.exited),
                         ("atari-st", 30, 4807680, False))

    def test_copies_in_threads_reach_the_same_state(self):
        with ThreadPoolExecutor(2) as pool:
            hashes = set(pool.map(hash_after_ten_frames, [self.state] * 4))
        self.assertEqual(hashes, {self.st.state_hash})

    def test_the_picture_is_the_whole_raster(self):
        picture = self.st.picture()
        self.assertEqual((picture.height, len(picture.rgb) // picture.width), (313, 939))

    def test_memory_is_written_and_read(self):
        self.assertEqual(self.st.write(0x78000, b"\x12\x34"), 2)
        self.assertEqual(self.st.read(0x78000, 2), b"\x12\x34")

    def test_registers_and_buttons_have_names(self):
        self.assertIn("pc", self.st.registers())
        self.assertIn("space", self.st.buttons())

    def test_a_truncated_state_is_refused_and_a_whole_one_restored(self):
        self.st.press("space")
        with self.assertRaises(beamtick.Error):
            self.st.restore(self.state[:-1])
        self.st.restore(self.state)
        self.assertEqual(self.st.frames, 20)


class Others(unittest.TestCase):
    def test_the_five_machines_are_listed(self):
        self.assertLessEqual({"atari-st", "neogeo", "megadrive", "c64", "ps1"},
                             set(beamtick.machines()))

    def test_a_bare_68000_runs_bytes(self):
        program = (WORKLOADS / "mix68k.bin").read_bytes()
        with beamtick.Machine(program, machine="bare68k", load=0) as bare:
            bare.run(cycles=10_000_000)
            self.assertEqual(bare.read(0xF00, 6).hex(), "0000002563d8")  # rounds, and a CRC
