"""Runs other people's programs from their git clones, prints each that stops or counts wrongly, and
makes a contact sheet for each machine. docs/programs.md describes the lists and the clones."""
import argparse
import csv
import json
import os
import posixpath
import re
import shlex
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple, Optional

from contact_sheet import Thumbnail, write_sheet

ROOT = Path(__file__).resolve().parents[1]
COLUMNS = ("repo", "commit", "path", "machine", "arguments", "frames", "peer", "expect")
FORMS = {"repo": r"[\w.-]+/[\w.-]+", "commit": r"\w.*", "machine": r"[a-z0-9-]+",
         "frames": r"[1-9]\d{0,8}", "expect": r"-|([\w.-]+=\d+(-\d+)?[ ,]*)+"}
MOST_LIST_BYTES = 1 << 20
LAST_FRAMES = 25
MOST_NEIGHBOURS = 60
MOST_SECONDS = 120
MOST_SECONDS_TO_EXPLAIN = 1200
MOST_DIAGNOSED_SHARE = 0.1
COLOURS = {"passed": "#14602a", "failed": "#a01818", "skipped": "#505050"}

Row = dict[str, str]


class Problem(Exception):
    """Why a list cannot be read, or why a program fails."""


class Result(NamedTuple):
    verdict: str
    reason: str = ""
    diagnoses: tuple[str, ...] = ()


def read_list(path: Path) -> list[Row]:
    try:
        if path.stat().st_size > MOST_LIST_BYTES:
            raise Problem(f"{path}: a list may have at most 1 MB")
        lines = path.read_text("utf-8-sig").splitlines()
        reader = csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE, restval="")
        numbered = [(reader.line_num, row) for row in reader]
    except OSError as error:
        raise Problem(f"{path}: {error.strerror}") from error
    except (UnicodeError, csv.Error) as error:
        raise Problem(f"{path}: this is not a list in UTF-8") from error
    if not set(COLUMNS) <= set(reader.fieldnames or ()):
        raise Problem(f"{path}: its first line must name these columns, with tabs between them: "
                      + ", ".join(COLUMNS))
    rows = []
    for line, cells in numbered:
        row = {column: cells[column].strip() for column in COLUMNS}
        if not any(row.values()):
            continue
        for column, cell in row.items():
            if not re.fullmatch(FORMS.get(column, ".+"), cell):
                raise Problem(f"{path}, line {line}: {cell!r} will not do as `{column}`")
        rows.append(row)
    return rows


def names_source(row: Row) -> bool:
    return row["peer"].startswith("source") or row["path"].endswith((".c", ".asm"))


def git(clone: Path, *words: str) -> Optional[bytes]:
    done = subprocess.run(["git", "--git-dir", str(clone), *words], capture_output=True)
    return done.stdout if done.returncode == 0 else None


def find_clone(clones: Path, repo: str) -> Path:
    top = clones / repo.replace("/", "+")
    for pattern in "HEAD", "*/HEAD", "*/*/HEAD":
        for head in sorted(top.glob(pattern)):
            if (head.parent / "objects").is_dir():
                return head.parent
    raise Problem(f"there is no clone in {top}")


def unpack(row: Row, clones: Path, folder: Path) -> str:
    """Writes the program, and the files beside it that it may load. Returns what to run."""
    clone, commit = find_clone(clones, row["repo"]), row["commit"]
    if git(clone, "cat-file", "-e", commit) is None:
        raise Problem(f"the clone lacks commit {commit[:12]}; fetch it")
    path, colon, member = row["path"].partition(":")
    place, name = posixpath.split(path)
    listing = git(clone, "ls-tree", "-z", "--name-only", f"{commit}:{place}") or b""
    neighbours = [os.fsdecode(each) for each in listing.split(b"\0") if each and b"/" not in each]
    folder.mkdir(parents=True, exist_ok=True)
    for each in neighbours if len(neighbours) <= MOST_NEIGHBOURS else [name]:
        content = git(clone, "cat-file", "blob", f"{commit}:{posixpath.join(place, each)}")
        if content is not None:
            (folder / each).write_bytes(content)
    if not (folder / name).is_file():
        raise Problem("the clone lacks this file")
    return f"{folder / name}{colon}{member}"


def taken_by_frame(trace: Path) -> dict[int, Counter[str]]:
    frames: dict[int, Counter[str]] = defaultdict(Counter)
    with trace.open() as lines:
        for event in (json.loads(line) for line in lines if '"taken"' in line):
            frames[event["frame"]][f"{event['chip']}.{event['source']}"] += 1
    return frames


def is_as_expected(expect: str, taken: Counter[str]) -> bool:
    return all(int(least) <= taken[source] <= int(most or least)
               for source, least, most in re.findall(r"([\w.-]+)=(\d+)(?:-(\d+))?", expect))


def arguments_of(row: Row) -> list[str]:
    return shlex.split("" if row["arguments"] == "-" else row["arguments"])


def run(beamtick: str, row: Row, program: str, trace: Path, picture: Path) -> None:
    """Raises a Problem unless it ends well, and one of its last frames takes what the peer took."""
    frames = int(row["frames"])
    first = max(frames - LAST_FRAMES, 0)
    try:
        done = subprocess.run(
            [beamtick, "run", program, "--machine", row["machine"], "--frames", str(frames),
             "--no-summary", "--during", f"{first}-", "--trace", str(trace), "--picture",
             str(picture), *arguments_of(row)],
            capture_output=True, text=True, errors="replace", timeout=MOST_SECONDS)
    except subprocess.TimeoutExpired as error:
        raise Problem(f"no answer in {MOST_SECONDS} seconds") from error
    except ValueError as error:
        raise Problem(f"its arguments cannot be read: {error}") from error
    if done.returncode != 0:
        message = done.stderr.strip().replace(f"{Path(program).parent}/", "")
        raise Problem(f"exit {done.returncode}: {message.removeprefix('beamtick: ')}")
    taken = taken_by_frame(trace)
    if not any(is_as_expected(row["expect"], taken[frame]) for frame in range(first, frames)):
        last = " ".join(f"{name}={count}" for name, count in sorted(taken[frames - 1].items()))
        raise Problem(f"takes {last or 'nothing'}, and the peer took {row['expect']}")


def diagnose(beamtick: str, row: Row, program: str) -> tuple[str, ...]:
    """What `explain` finds in the whole run, a line for each."""
    try:
        done = subprocess.run(
            [beamtick, "explain", program, "--machine", row["machine"], "--frames", row["frames"],
             "--json", *arguments_of(row)], capture_output=True, timeout=MOST_SECONDS_TO_EXPLAIN)
        found = json.loads(done.stdout)["diagnoses"]
    except (subprocess.TimeoutExpired, ValueError) as error:
        raise Problem("explain gave no answer") from error
    return tuple(f"{each['diagnosis']}: {each['chip']}.{each['source']} at {each['place']}, from "
                 f"frame {each['first']['frame']}" for each in found)


def try_program(given: argparse.Namespace, label: str, row: Row) -> Result:
    picture = picture_of(given.out, label)
    picture.unlink(missing_ok=True)
    if names_source(row):
        return Result("skipped", "this is source code, which has to be built")
    with tempfile.TemporaryDirectory() as scratch:
        try:
            program = unpack(row, given.clones, given.keep / label if given.keep else Path(scratch))
            run(given.beamtick, row, program, Path(scratch, "beamtick-trace.jsonl"), picture)
            found = diagnose(given.beamtick, row, program) if given.diagnoses else ()
        except Problem as problem:
            return Result("failed", str(problem))
    return Result("passed", diagnoses=found)


def picture_of(out: Path, label: str) -> Path:
    return out / "pictures" / f"{label}.png"


def label_rows(lists: list[Path]) -> dict[str, Row]:
    """Numbers the rows of each machine from 1. Its models, such as PAL and NTSC, count as one."""
    rows = {}
    counts: Counter[str] = Counter()
    for row in (row for path in lists for row in read_list(path)):
        machine = re.sub(r"-(pal|ntsc|cd)$", "", row["machine"])
        counts[machine] += 1
        rows[f"{machine}-{counts[machine]:03}"] = row
    return rows


def try_all(given: argparse.Namespace) -> int:
    if not given.clones.is_dir():
        raise Problem(f"{given.clones}: there is no such folder of clones")
    rows = label_rows(given.lists or sorted(ROOT.glob("tests/programs/*.tsv")))
    rows = {label: row for label, row in rows.items()
            if given.only in f"{label} {row['repo']} {row['path']}"}
    (given.out / "pictures").mkdir(parents=True, exist_ok=True)
    sheets = defaultdict(list)
    verdicts: Counter[str] = Counter()
    diagnosed = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = pool.map(lambda label: try_program(given, label, rows[label]), rows)
        for (label, row), (verdict, reason, diagnoses) in zip(rows.items(), results):
            verdicts[verdict] += 1
            if verdict == "failed":
                print(f"{label} {row['repo']} {row['path']}: {reason}", flush=True)
            for diagnosis in diagnoses:
                print(f"{label} {row['repo']} {row['path']}: {diagnosis}", flush=True)
            diagnosed += bool(diagnoses)
            picture = picture_of(given.out, label)
            sheets[label.rpartition("-")[0]].append(Thumbnail(
                picture if picture.exists() else None, f"{verdict.upper()} {label} {row['repo']}",
                COLOURS[verdict], row["path"], reason or f"peer: {row['peer']}"))
    for machine, thumbnails in sheets.items():
        write_sheet(given.out / f"{machine}.png", thumbnails)
        print(f"sheet: {given.out / machine}.png")
    print(", ".join(f"{verdicts[verdict]} {verdict}" for verdict in COLOURS))
    if given.diagnoses:
        print(f"{diagnosed} of the {verdicts['passed']} that passed got a diagnosis")
    is_quiet = diagnosed <= MOST_DIAGNOSED_SHARE * verdicts["passed"]
    return 0 if verdicts["passed"] and not verdicts["failed"] and is_quiet else 1


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev programs", description=__doc__)
    parser.add_argument("clones", type=Path, help="holds a folder OWNER+NAME for each repository")
    parser.add_argument("lists", type=Path, nargs="*", help="by default, those in tests/programs")
    parser.add_argument("--only", default="", metavar="TEXT",
                        help="runs the rows that have this in their label, repository or path")
    parser.add_argument("--diagnoses", action="store_true",
                        help="also explains each program that passes, and prints its diagnoses; "
                        "fails if more than one in ten has any")
    parser.add_argument("--out", type=Path, default=ROOT / "build/programs", metavar="FOLDER",
                        help="for the sheets and the pictures; by default build/programs")
    parser.add_argument("--keep", type=Path, metavar="FOLDER",
                        help="leaves the unpacked programs here")
    parser.add_argument("--beamtick", default=str(ROOT / "build/beamtick"), metavar="COMMAND",
                        help="another build to try")
    try:
        return try_all(parser.parse_intermixed_args())
    except (Problem, OSError) as problem:
        print(problem, file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
