"""How each machine's guest code is assembled: one module each, with a function assembled_files()
that gives each such file in the repository and what it should hold."""
import subprocess
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

AssembledFiles = Iterator[tuple[Path, bytes]]


def run_tool(*words: object) -> str:
    return subprocess.run(list(map(str, words)), check=True, stdout=subprocess.PIPE,
                          text=True).stdout


def sources(*patterns: str) -> list[Path]:
    return [path for pattern in patterns for path in sorted(ROOT.glob(pattern))]


def c_initialiser(source: Path, code: bytes) -> tuple[Path, bytes]:
    """Firmware is kept assembled, so that the library builds with a C compiler alone."""
    rows = [",".join(map(str, code[at:at + 24])) + ",\n" for at in range(0, len(code), 24)]
    text = f"/* Made from {source.name} by ./dev assemble. */\n{''.join(rows)}"
    return source.with_suffix(".inc"), text.encode()
