"""Raster and timer interrupts, emulated to the clock. Start from `Machine`."""
from __future__ import annotations

import contextlib
import ctypes
import itertools
import os
import signal
import sys
import threading
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Union

from . import _library as c
from ._library import library

__all__ = ["Error", "Event", "GuestCrash", "Machine", "Picture", "machines"]

_File = Union[bytes, bytearray, memoryview, str, "os.PathLike[str]"]
_KINDS = [library.bt_event_kind_name(kind).decode() for kind in range(10)]
_INTERRUPT_KINDS = ("fired", "lost", "taken", "handler", "acknowledged", "returned")


class Error(Exception):
    """A file, a state or a request was refused. The message says why."""


class GuestCrash(Error):
    """The guest could not go on. The machine can still be read, or restored."""


class Event(NamedTuple):
    """One event of the trace. `name` is that of a source, or of a register that was written."""
    kind: str
    tick: int
    frame: int
    line: int
    dot: int
    chip: str
    name: str
    level: int
    vector: int
    address: int
    value: int


@dataclass(frozen=True)
class Picture:
    """The whole raster, blanking included: a row for each line, and three bytes for each pixel."""
    width: int
    height: int
    dot_pixels: int  # across one dot
    line_pixels: int  # the height to give each row, for square pixels
    rgb: bytes = field(repr=False)


def machines() -> list[str]:
    """The names of the machines."""
    return [_text(machine.contents.name) for machine in _listed(library.bt_machine_at)]


def _listed(at: Callable[[int], Any]) -> Iterator[Any]:
    return itertools.takewhile(bool, map(at, itertools.count()))


def _text(raw: bytes | None) -> str:
    return (raw or b"").decode(errors="replace")


def _unsigned(what: str, value: int, bits: int) -> int:
    """ctypes would drop the bits that do not fit."""
    if not 0 <= value < 1 << bits:
        raise ValueError(f"{what} must be from 0 to {(1 << bits) - 1:#x}, not {value}")
    return value


def _file(source: _File | None) -> c.bt_file:
    if source is None:
        return c.bt_file()
    if isinstance(source, (bytes, bytearray, memoryview)):
        content, name = bytes(source), None
    else:
        content, name = Path(source).read_bytes(), os.fsencode(source)
    return c.bt_file(content, len(content), name)


@contextlib.contextmanager
def _holding_back_ctrl_c() -> Iterator[None]:
    """ctypes would swallow a KeyboardInterrupt in a callback, and an event with it."""
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return
    held = []
    signal.signal(signal.SIGINT, lambda *arguments: held.append(arguments))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
    if held:
        handler(*held[0])


class Machine:
    """A built-in machine at its program's first clock, or as `state` has it.

    Files are paths or bytes. Without `machine`, their contents decide. `member` names the program
    in a disk or tape image. With `draw`, the machine keeps a picture, which is slower. Machines on
    separate threads run in parallel.
    """

    def __init__(self, program: _File | None = None, *, machine: str | None = None,
                 firmware: _File | None = None, state: _File | None = None,
                 options: Mapping[str, object] | None = None, load: int | None = None,
                 start: int | None = None, member: str | None = None, draw: bool = True) -> None:
        setup = c.bt_setup(_file(program), _file(firmware), _file(state),
                           load is not None, start is not None,
                           _unsigned("load", load or 0, 32), _unsigned("start", start or 0, 32))
        setup.member = None if member is None else member.encode()
        if len(options or {}) > c.BT_MOST_OPTIONS:
            raise Error(f"a machine takes {c.BT_MOST_OPTIONS} options at most")
        for index, (name, value) in enumerate((options or {}).items()):
            setup.options[index] = f"{name}={value}".encode()
        if machine is not None:
            kind = library.bt_machine_find(machine.encode())
        else:
            kind = library.bt_machine_for(setup.program if state is None else setup.state)
        if not kind and (machine is not None or state is None):
            cause = "the file names no machine" if machine is None else f"no machine {machine!r}"
            raise Error(f"{cause}; give machine= one of {', '.join(machines())}")

        error = ctypes.create_string_buffer(c.BT_ERROR_BYTES)
        self._handle = library.bt_machine_open(kind, setup, error)
        if not self._handle:
            raise Error(_text(error.value))
        self._destroy = weakref.finalize(self, library.bt_board_destroy, self._handle)
        self._picture = library.bt_board_draw(self._handle) if draw else None
        self._listener: object = None
        config = library.bt_board_configuration(self._handle).contents
        self.name: str = _text(kind.contents.name)
        self.ticks_per_second: int = config.ticks_per_second
        self.cpu_ticks: int = config.cpu_ticks  # in one CPU clock

    def close(self) -> None:
        """Frees the machine now, as leaving a `with` block does."""
        self._destroy()

    def __enter__(self) -> Machine:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def _board(self) -> object:
        if not self._destroy.alive:
            raise Error("the machine is closed")
        return self._handle

    @property
    def tick(self) -> int:
        """The tick of the master clock that the machine has run to."""
        return int(library.bt_board_time(self._board))

    @property
    def frames(self) -> int:
        """The number of whole frames before that."""
        return int(library.bt_board_frames(self._board))

    @property
    def exited(self) -> bool:
        """Whether the guest's program has ended. A run then does nothing."""
        return bool(library.bt_board_status(self._board) == c.BT_EXITED)

    @property
    def state_hash(self) -> str:
        """The same as the command's."""
        return f"{library.bt_board_state_hash(self._board):016x}"

    def _steps(self, frames: int | None, cycles: int | None) -> Iterator[tuple[int, int]]:
        """The ends of runs of a frame at most, so that Ctrl-C is heard and events stay few."""
        if (frames is None) == (cycles is None):
            raise TypeError("give either frames or cycles")
        end_tick = end_frame = c.BT_NEVER
        if frames is not None:
            end_frame = self.frames + _unsigned("frames", frames, 48)
        if cycles is not None:
            end_tick = self.tick + _unsigned("cycles", cycles, 48) * self.cpu_ticks
        while (status := library.bt_board_status(self._board)) == c.BT_RUNNING:
            if self.tick >= end_tick or self.frames >= end_frame:
                return
            yield end_tick, self.frames + 1
        if status != c.BT_EXITED:
            raise GuestCrash(_text(library.bt_board_message(self._board)))

    def run(self, frames: int | None = None, *, cycles: int | None = None) -> None:
        """Runs for so many more frames or CPU clocks. Raises GuestCrash if the guest crashes."""
        for end in self._steps(frames, cycles):
            library.bt_board_run(self._board, *end)

    def events(self, frames: int | None = None, *, cycles: int | None = None,
               kinds: Iterable[str] = _INTERRUPT_KINDS) -> Iterator[Event]:
        """Runs likewise as it is iterated, up to a frame ahead of the event in hand.

        Further kinds are "write", "output", "stolen" and "request".
        """
        mask = 0
        for kind in [kinds] if isinstance(kinds, str) else kinds:
            if kind not in _KINDS:
                raise ValueError(f"no kind of event {kind!r}; there are {', '.join(_KINDS)}")
            mask |= 1 << _KINDS.index(kind)
        heard: list[Event] = []

        def hear(context: object, pointer: Any) -> None:
            e = pointer.contents
            heard.append(Event(_KINDS[e.kind], e.tick, e.beam.frame, e.beam.line, e.beam.dot,
                               _text(e.chip), _text(e.name), e.level, e.vector, e.address, e.value))

        listener = self._listener = c.bt_listener(hear)
        library.bt_board_listen(self._board, mask, listener, None)
        try:
            for end in self._steps(frames, cycles):
                if self._listener is not listener:
                    raise Error("a later call of events() has taken over from this one")
                with _holding_back_ctrl_c():
                    library.bt_board_run(self._board, *end)
                yield from heard
                heard.clear()
        finally:
            if self._destroy.alive and self._listener is listener:
                library.bt_board_listen(self._board, 0, c.bt_listener(0), None)

    def read(self, address: int, count: int) -> bytes:
        """What the CPU would read, with no side effect. Where nothing answers, that is 0xFF."""
        buffer = ctypes.create_string_buffer(_unsigned("count", count, 32))
        library.bt_board_peek(self._board, _unsigned("address", address, 32), buffer, count)
        return buffer.raw

    def write(self, address: int, content: bytes) -> int:
        """Changes memory, ROM too, and returns how many bytes that was. Chips are passed over."""
        return int(library.bt_board_poke(self._board, _unsigned("address", address, 32),
                                         bytes(content), len(content)))

    def registers(self) -> dict[str, int]:
        """The CPU's registers, by name."""
        registers, value = {}, ctypes.c_uint32()
        for name in _listed(lambda index: library.bt_board_cpu_register(self._board, index)):
            library.bt_board_get_cpu(self._board, name, value)
            registers[_text(name)] = value.value
        return registers

    def buttons(self) -> list[str]:
        """The names of the keys and buttons."""
        return [_text(button.contents.name) for button in
                _listed(lambda index: library.bt_board_button_at(self._board, index))]

    def press(self, button: str, down: bool = True) -> None:
        """Holds a key or button from now on, or lets it go."""
        if not library.bt_board_press(self._board, button.encode(), down):
            raise Error(f"{self.name} has no button {button!r}; see buttons()")

    def save(self) -> bytes:
        """The whole state, in the format of the command's --save."""
        buffer = ctypes.create_string_buffer(library.bt_board_state_size(self._board))
        library.bt_board_save(self._board, buffer, len(buffer))
        return buffer.raw

    def restore(self, state: _File) -> None:
        """Goes back to a state. If that raises Error, the machine is as it was."""
        content = (bytes(state) if isinstance(state, (bytes, bytearray, memoryview))
                   else Path(state).read_bytes())
        error = ctypes.create_string_buffer(c.BT_ERROR_BYTES)
        if not library.bt_board_restore(self._board, content, len(content), error):
            raise Error(_text(error.value))

    def picture(self) -> Picture:
        """This frame up to the beam, and the one before from there on."""
        if not self._board or not self._picture:
            raise Error(f"{self.name} has no display, or was opened with draw=False")
        p = self._picture.contents
        words = b"".join(ctypes.string_at(p.pixels + 4 * p.stride * row, 4 * p.width)
                         for row in range(p.height))
        rgb = bytearray(3 * p.width * p.height)
        for channel, byte in enumerate((2, 1, 0) if sys.byteorder == "little" else (1, 2, 3)):
            rgb[channel::3] = words[byte::4]
        return Picture(p.width, p.height, p.dot_pixels, p.line_pixels, bytes(rgb))
