#!/usr/bin/env python3
"""Runs clang-tidy on the given sources, joining those of a folder into one translation unit.

Most of clang-tidy's time goes into library headers, which a joined unit reads once. Version 22 only parses them, where
earlier ones also checked them, and so takes a third of the time.
"""
import argparse
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

CONFIGURATION = Path(__file__).resolve().parent.parent / ".clang-tidy"


@dataclass(frozen=True)
class Batch:
    flags: tuple[str, ...]
    sources: tuple[Path, ...]


def parsing_flags(entry: dict[str, str]) -> tuple[str, ...]:
    """The flags of a compile command that decide what the source means."""
    words = shlex.split(entry["command"])
    flags = []
    for previous, word in zip(words, words[1:]):
        if word.startswith(("-D", "-I", "-std=", "-isystem", "-m")) or previous == "-isystem":
            flags.append(word)
    return tuple(flags)


def sources_of(unit: Path) -> list[Path]:
    """The file itself, or those that it includes if CMake made it for a unity build."""
    if unit.parent.name != "Unity":
        return [unit.resolve()]
    return [Path(name).resolve() for name in re.findall(r'#include "(.*)"', unit.read_text(encoding="utf-8"))]


def plan(build: Path, sources: set[Path]) -> list[Batch]:
    """Groups the sources by folder and flags, largest group first. Each must be a part of the build."""
    entries = json.loads((build / "compile_commands.json").read_text(encoding="utf-8"))
    flags = {source: parsing_flags(entry) for entry in entries for source in sources_of(Path(entry["file"]))}
    if unbuilt := sources - flags.keys():
        sys.exit("\n".join(f"{source}: error: no target compiles this file" for source in sorted(unbuilt)))
    groups = defaultdict(list)
    for source in sorted(sources):
        groups[source.parent, flags[source]].append(source)
    batches = [Batch(key[1], tuple(members)) for key, members in groups.items()]
    return sorted(batches, key=lambda batch: -sum(source.stat().st_size for source in batch.sources))


def findings(batch: Batch) -> str:
    """What clang-tidy objects to. That includes file-local names which clash, as they would in a unity build."""
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as unit:
        unit.writelines(f'#include "{source}"\n' for source in batch.sources)
        unit.flush()
        result = subprocess.run(["clang-tidy-22", "--quiet", f"--config-file={CONFIGURATION}", unit.name, "--",
                                 *batch.flags], capture_output=True, text=True, errors="replace", check=False)
    if result.returncode == 0:
        return ""
    return result.stdout or result.stderr or f"clang-tidy ended with status {result.returncode}\n"


def check(batch: Batch) -> bool:
    start = time.monotonic()
    text = findings(batch)
    folder = os.path.relpath(batch.sources[0].parent)
    print(f"{text}  {folder}: {len(batch.sources)} files, {time.monotonic() - start:.0f} s", flush=True)
    return not text


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, required=True, help="the folder that holds compile_commands.json")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)), help="batches to check at once")
    parser.add_argument("files", nargs="+", type=Path, help="headers are checked through the sources that use them")
    arguments = parser.parse_args()
    batches = plan(arguments.build, {path.resolve() for path in arguments.files if path.suffix == ".cpp"})
    with ThreadPoolExecutor(arguments.jobs) as pool:
        return 0 if all(list(pool.map(check, batches))) else 1


if __name__ == "__main__":
    sys.exit(main())
