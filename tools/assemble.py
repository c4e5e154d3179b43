#!/usr/bin/env python3
"""Assembles the project's guest code: firmware, examples, probes and workloads.

usage: assemble.py           brings every assembled file in the repository up to date
       assemble.py --check   names those that differ from their source, and fails
"""
import importlib
import pkgutil
import sys

import guests


def main(words: list[str]) -> int:
    if words not in ([], ["--check"]):
        print(__doc__, file=sys.stderr)
        return 2
    stale = [(path, wanted)
             for module in pkgutil.iter_modules(guests.__path__)
             for path, wanted in importlib.import_module(f"guests.{module.name}").assembled_files()
             if not path.exists() or path.read_bytes() != wanted]
    for path, wanted in stale:
        print(path.relative_to(guests.ROOT), "differs from its source" if words else "written")
        if not words:
            path.write_bytes(wanted)
    return 1 if stale and words else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
