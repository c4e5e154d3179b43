"""How each machine's guest code is assembled: one module each, with a function assembled_files()
that gives each such file in the repository and what it should hold."""
import subprocess
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

AssembledFiles = Iterator[tuple[Path, bytes]]
Symbols = dict[str, int]


def run_tool(*words: object) -> str:
    return subprocess.run(list(map(str, words)), check=True, stdout=subprocess.PIPE,
                          text=True).stdout


def sources(*patterns: str) -> list[Path]:
    return [path for pattern in patterns for path in sorted(ROOT.glob(pattern))]


def global_symbols(tool: str, linked: Path) -> Symbols:
    """What a source for the GNU assembler names after .globl. The linker's own start with _."""
    lines = map(str.split, run_tool(f"{tool}nm", "--extern-only", "--defined-only",
                                    linked).splitlines())
    return {name: int(value, 16) & 0xFFFFFFFF for value, _, name in lines if name[0] != "_"}


def c_source(source: Path, code: bytes, symbols: Symbols) -> tuple[Path, bytes]:
    """Firmware is kept assembled, so that the library builds with a C compiler alone. The C side
    gets its bytes as NAME_image, and each symbol that it exports as NAME_SYMBOL."""
    lines = [f"/* Made from {source.name} by ./dev assemble. */",
             *(f"#define {f'{source.stem}_{name}'.upper()} 0x{value:X}U"
               for name, value in sorted(symbols.items())),
             f"static const uint8_t {source.stem}_image[] = {{",
             *(",".join(map(str, code[at:at + 24])) + "," for at in range(0, len(code), 24)),
             "};\n"]
    return source.with_suffix(".inc"), "\n".join(lines).encode()
