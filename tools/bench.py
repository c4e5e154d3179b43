#!/usr/bin/env python3
"""Times each workload beside its peer. docs/performance.md gives the method.

usage: bench.py BEAMTICK [WORKLOAD]...
"""
import importlib
import pkgutil
import sys

import workloads
from workloads import Bench


def main(words: list[str]) -> int:
    known = [module.name for module in pkgutil.iter_modules(workloads.__path__)]
    chosen = [name.replace("-", "_") for name in words[1:]] or known
    if not words or not set(chosen) <= set(known):
        print(f"{__doc__}workloads: {' '.join(known)}", file=sys.stderr)
        return 2
    for name in chosen:
        importlib.import_module(f"workloads.{name}").measure(Bench(words[0]))
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
