"""The shared library, and the part of include/beamtick that the package uses."""
import ctypes
import sys
from ctypes import (POINTER, Structure, c_bool, c_char_p, c_int, c_size_t, c_uint, c_uint32,
                    c_uint64, c_void_p)
from pathlib import Path

BT_NEVER = 2**64 - 1
BT_ERROR_BYTES = 200
BT_MOST_OPTIONS = 8
BT_RUNNING, BT_EXITED = 0, 1


class bt_file(Structure):
    _fields_ = [("bytes", c_char_p), ("size", c_size_t), ("name", c_char_p)]


class bt_setup(Structure):
    _fields_ = [("program", bt_file), ("firmware", bt_file), ("state", bt_file),
                ("has_load_address", c_bool), ("has_start_address", c_bool),
                ("load_address", c_uint32), ("start_address", c_uint32),
                ("options", c_char_p * BT_MOST_OPTIONS),
                ("presses", c_void_p), ("press_count", c_size_t), ("member", c_char_p),
                ("medium", c_void_p)]


class bt_beam(Structure):
    _fields_ = [("frame", c_uint64), ("line", c_uint32), ("dot", c_uint32)]


class bt_event(Structure):
    _fields_ = [("kind", c_int), ("flags", c_uint), ("tick", c_uint64), ("beam", bt_beam),
                ("chip", c_char_p), ("name", c_char_p), ("source", c_uint), ("level", c_uint),
                ("vector", c_uint), ("address", c_uint32), ("value", c_uint32), ("began", c_uint64)]


class bt_picture(Structure):
    _fields_ = [("pixels", c_void_p), ("stride", c_uint32), ("width", c_uint32),
                ("height", c_uint32), ("dot_pixels", c_uint32), ("line_pixels", c_uint32)]


# Of these three, only the first members.
class bt_machine(Structure):
    _fields_ = [("name", c_char_p)]


class bt_button(Structure):
    _fields_ = [("name", c_char_p)]


class bt_board_config(Structure):
    _fields_ = [("cpu", c_void_p), ("ticks_per_second", c_uint32), ("cpu_ticks", c_uint32)]


bt_listener = ctypes.CFUNCTYPE(None, c_void_p, POINTER(bt_event))

_suffix = {"win32": "dll", "darwin": "dylib"}.get(sys.platform, "so")
library = ctypes.CDLL(str(Path(__file__).with_name(f"libbeamtick.{_suffix}")))


def _declare(name: str, result: object, *arguments: object) -> None:
    function = getattr(library, name)
    function.restype, function.argtypes = result, arguments


_board = c_void_p
_declare("bt_machine_at", POINTER(bt_machine), c_size_t)
_declare("bt_machine_find", POINTER(bt_machine), c_char_p)
_declare("bt_machine_for", POINTER(bt_machine), POINTER(bt_file))
_declare("bt_machine_open", _board, POINTER(bt_machine), POINTER(bt_setup), c_char_p)
_declare("bt_board_destroy", None, _board)
_declare("bt_board_configuration", POINTER(bt_board_config), _board)
_declare("bt_board_run", c_int, _board, c_uint64, c_uint64)
_declare("bt_board_status", c_int, _board)
_declare("bt_board_message", c_char_p, _board)
_declare("bt_board_time", c_uint64, _board)
_declare("bt_board_frames", c_uint64, _board)
_declare("bt_board_state_hash", c_uint64, _board)
_declare("bt_board_listen", None, _board, c_uint, bt_listener, c_void_p)
_declare("bt_board_peek", c_size_t, _board, c_uint32, c_char_p, c_size_t)
_declare("bt_board_poke", c_size_t, _board, c_uint32, c_char_p, c_size_t)
_declare("bt_board_draw", POINTER(bt_picture), _board)
_declare("bt_board_state_size", c_size_t, _board)
_declare("bt_board_save", c_bool, _board, c_char_p, c_size_t)
_declare("bt_board_restore", c_bool, _board, c_char_p, c_size_t, c_char_p)
_declare("bt_board_cpu_register", c_char_p, _board, c_size_t)
_declare("bt_board_get_cpu", c_bool, _board, c_char_p, POINTER(c_uint32))
_declare("bt_board_button_at", POINTER(bt_button), _board, c_size_t)
_declare("bt_board_press", c_bool, _board, c_char_p, c_bool)
_declare("bt_event_kind_name", c_char_p, c_int)
