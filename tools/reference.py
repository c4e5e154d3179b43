"""usage: reference.py [--samples FOLDER]

Writes docs/api.md from the public headers, or else each one's sample as FOLDER/NAME.inc.
"""
import re
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
HEADERS = [*sorted(ROOT.glob("include/beamtick/*.h")), ROOT / "src/bindings/musashi/m68k.h"]
COMMENT = r"/\*(?:[^*]|\*(?!/))*\*/"
# At the start of a line: a comment, an inline function, a type, a macro or a declaration.
ITEM = re.compile(rf"^(?:(?P<comment>{COMMENT})|static inline (?P<inline>[^{{]*)\n{{.*?^}}"
                  rf"|(?P<type>(?:typedef|enum) (?:{COMMENT}|[^{{;]|{{(?:[^\n]*}}|.*?^}}))*;)"
                  r"|#define (?P<macro>(?!BEAMTICK_)\w+)"
                  r"|(?P<call>(?!extern \")[a-z][^;{]*);(?P<remark>[^\n]*)|(?P<gap>\n))",
                  re.M | re.S)


def name_of(header: Path) -> str:
    return header.stem if header.parent.name == "beamtick" else header.parent.name


def paragraphs(comment: str) -> list[str]:
    return re.sub(r"^ \* ?", "", comment[3:-2], flags=re.M).rstrip().split("\n\n")


def opening(header: Path) -> list[str]:
    text = header.read_text()
    return paragraphs(text[:text.index("*/") + 2])


def samples() -> dict[str, str]:
    found = {name_of(header): [p for p in opening(header) if p.startswith("    ")]
             for header in HEADERS}
    return {name: "\n".join(code) + "\n" for name, code in found.items() if code}


def cell(text: str) -> str:
    return " ".join(text.split()).replace("|", "\\|")


def declarations(header: Path) -> Iterator[str]:
    """A table of the calls, each with the comment above it; and the names of the types."""
    text = header.read_text()
    rows, names, comment = [], [], ""
    for item in ITEM.finditer(text, text.index("*/")):
        if item["comment"]:
            comment = " ".join(paragraphs(item["comment"]))
            continue
        if call := item["call"] or item["inline"]:
            remark = (item["remark"] or "").strip(" /*")
            rows.append(f"| `{cell(call)}` | {cell(f'{comment} {remark}')} |")
        elif item["macro"]:
            names.append(item["macro"])
        elif item["type"] and not comment.startswith("Private"):
            code = re.sub(COMMENT, "", item["type"])
            if code.startswith("enum"):
                names += re.findall(r"[{,]\s*([A-Z]\w+)", code)
            else:
                names += re.findall(r"(\w+)(?:\([^()]*\))?;$", code)
        comment = ""
    if rows:
        yield "\n".join(["| Declaration | |", "|---|---|", *rows])
    if names:
        yield textwrap.fill("Types and constants: "
                            + ", ".join(f"`{name}`" for name in dict.fromkeys(names)) + ".", 100)


def reference() -> str:
    blocks = ["# API reference",
              "`./dev format` makes this page from the headers, where the members of each type are "
              "described.\nA comment covers the calls below it that have none. [Embedding]"
              "(embedding.md) is the way in.",
              " ·\n".join(f"[{name_of(header)}](#{name_of(header)})" for header in HEADERS)]
    for header in HEADERS:
        path = header.relative_to(ROOT).as_posix()
        blocks += [f"## {name_of(header)}", f"[`{path}`](../{path})"]
        blocks += [f"```c\n{textwrap.dedent(p)}\n```" if p.startswith("    ") else p
                   for p in opening(header)]
        blocks += declarations(header)
    return "\n\n".join(blocks) + "\n"


def write_if_changed(path: Path, text: str) -> None:
    if not path.exists() or path.read_text(encoding="utf-8") != text:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) == 1:
        write_if_changed(ROOT / "docs/api.md", reference())
    elif len(sys.argv) == 3 and sys.argv[1] == "--samples":
        for part, sample in samples().items():
            write_if_changed(Path(sys.argv[2], f"{part}.inc"), sample)
    else:
        sys.exit(__doc__)
