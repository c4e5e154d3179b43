"""usage: make_wheel.py LIBRARY VERSION FOLDER

Writes the Python package and the shared library into FOLDER as a wheel. It needs `wheel`.
"""
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def main(library: str, version: str, folder: str) -> int:
    platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
    with tempfile.TemporaryDirectory() as scratch:
        package = Path(scratch, "beamtick")
        shutil.copytree(ROOT / "src/bindings/python/beamtick", package,
                        ignore=shutil.ignore_patterns("__pycache__"))
        suffix = {"win32": "dll", "darwin": "dylib"}.get(sys.platform, "so")
        shutil.copy(library, package / f"libbeamtick.{suffix}")
        info = Path(scratch, f"beamtick-{version}.dist-info")
        info.mkdir()
        shutil.copy(ROOT / "LICENSE", info)
        (info / "METADATA").write_text(
            f"Metadata-Version: 2.1\nName: beamtick\nVersion: {version}\n"
            "Summary: Raster and timer interrupts, emulated to the clock\n"
            "License: MIT\nRequires-Python: >=3.9\n")
        (info / "WHEEL").write_text("Wheel-Version: 1.0\nGenerator: beamtick\n"
                                    f"Root-Is-Purelib: false\nTag: py3-none-{platform}\n")
        return subprocess.call([sys.executable, "-m", "wheel", "pack", scratch, "-d", folder])


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 4 else __doc__)
