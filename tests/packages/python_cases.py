"""The Python package beside the command. test_wheel.py runs these where the wheel is installed."""
import ctypes
import os
import signal
import threading

import beamtick
from beamtick import Error, GuestCrash, Machine, _library
from support.building import DEMO, PROGRAMS, BuildTest, hash_of
from support.command import ROOT, run_json
from support.pictures import Picture


class Package(BuildTest):
    def test_its_structs_are_the_headers(self):
        claims = []
        for name, struct in vars(_library).items():
            if name.startswith("bt_") and issubclass(struct, ctypes.Structure):
                claims += [f"offsetof({name}, {member}) == {getattr(struct, member).offset} && "
                           f"sizeof(({name} *)0)->{member} == {ctypes.sizeof(kind)}"
                           for member, kind in struct._fields_]
            elif name.startswith("BT_"):
                claims.append(f"{name} == {struct}u")
        claims += [f"sizeof({name}) == {ctypes.sizeof(getattr(_library, name))}"
                   for name in ("bt_setup", "bt_file")]
        text = "#include <beamtick/frontend.h>\n#include <beamtick/machine.h>\n"
        text += "".join(f'_Static_assert({claim}, "{claim}");\n' for claim in claims)
        self.call("cc", "-fsyntax-only", f"-I{ROOT}/include", self.write("a.c", text.encode()))

    def test_every_machine_saves_and_resumes(self):
        for program in PROGRAMS:
            first = Machine(program.read_bytes())
            first.run(cycles=123457)
            second = Machine(state=first.save())
            second.run(50 - second.frames)
            self.assertEqual((second.name, second.state_hash), (first.name, hash_of(program)))
            self.assertIn(first.name, beamtick.machines())

    def test_a_member_is_looked_for(self):
        with self.assertRaisesRegex(beamtick.Error, "no archive or image, so it holds no 'INTRO'"):
            Machine(DEMO, member="INTRO")

    def test_events_are_the_traces(self):
        for program in PROGRAMS:
            expected = [(e["event"], e["tick"], e["line"], e["dot"], e["chip"], e["source"])
                        for e in self.trace(program, "--frames", 4)
                        if e["event"] in ("fired", "handler", "returned")]
            found = [(e.kind, e.tick, e.line, e.dot, e.chip, e.name) for e in
                     Machine(program).events(4, kinds=["fired", "handler", "returned"])]
            self.assertTrue(found)
            self.assertEqual(found, expected)

    def test_memory_registers_and_picture(self):
        machine = Machine(DEMO)
        machine.run(5)
        path = self.folder / "a.png"
        report = run_json(DEMO, "--frames", 5, "--dump", "0:512", "--picture", path)
        self.assertEqual(machine.read(0, 512).hex(), report["dumps"][0]["hex"])
        picture, png = machine.picture(), Picture(path)
        self.assertEqual((picture.width, picture.height * picture.line_pixels),
                         (png.width, png.height))
        for line in range(70, 250, 9):
            at = 3 * (line * picture.width + 400)
            self.assertEqual(int.from_bytes(picture.rgb[at:at + 3], "big"),
                             png.row(line * picture.line_pixels)[400])
        self.assertEqual((machine.write(0x70000, b"a\0b"), machine.read(0x70000, 3)), (3, b"a\0b"))
        self.assertIn(machine.registers()["pc"], range(0x10000, 0x11000))

    def test_a_key_changes_the_state(self):
        machine = Machine(PROGRAMS[1])
        self.assertIn("space", machine.buttons())
        machine.run(2)
        before = machine.state_hash
        machine.press("space")
        self.assertNotEqual(machine.state_hash, before)

    def test_errors_are_exceptions(self):
        machine = Machine(DEMO, draw=False)
        state = machine.save()
        for kind, cause, action in [
            (Error, "no machine 'amiga'", lambda: Machine(DEMO, machine="amiga")),
            (Error, "names no machine", lambda: Machine(b"\1")),
            (Error, "empty", lambda: Machine(b"", machine="c64")),
            (Error, "no option 'x'", lambda: Machine(DEMO, options={"x": 1})),
            (Error, "state", lambda: Machine(state=b"nothing")),
            (FileNotFoundError, "absent", lambda: Machine("absent")),
            (Error, ".", lambda: machine.restore(state[:-1])),
            (Error, "c64", lambda: machine.restore(Machine(PROGRAMS[1]).save())),
            (Error, "no button", lambda: machine.press("turbo")),
            (Error, "draw=False", machine.picture),
            (TypeError, "either", machine.run),
            (ValueError, "frames", lambda: machine.run(-1)),
            (ValueError, "address", lambda: machine.read(1 << 32, 1)),
            (ValueError, "no kind", lambda: next(machine.events(1, kinds=["x"]))),
            (GuestCrash, "JAM", lambda: Machine(b"\2", machine="bare6502", load=0x400).run(1)),
        ]:
            self.assertRaisesRegex(kind, cause, action)
        self.assertEqual(machine.save(), state)
        events = machine.events(5)
        next(events)
        machine.close()
        self.assertRaisesRegex(Error, "closed", list, events)

    def test_ctrl_c_ends_a_run(self):
        signal.signal(signal.SIGINT, signal.default_int_handler)
        machine = Machine(DEMO)
        for action in lambda: machine.run(10**9), lambda: all(machine.events(10**9)):
            with self.assertRaises(KeyboardInterrupt):
                threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
                action()
