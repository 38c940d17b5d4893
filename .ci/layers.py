#!/usr/bin/env python3
"""Checks that dependencies between the source folders run one way, and that libraries stay in their folders."""
import argparse
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# The sub-folders of each folder, lowest first. A file may include from its own sub-folder and from those before it.
# The sub-folders of a folder that has no table here may use each other freely.
ORDER = {
    "": ("host", "memory", "diagnostics", "image", "abi", "settings", "rays", "compiler", "runtime", "checks", "raster",
         "icd", "tools", "examples", "tests", "bench"),
    "compiler": ("ir", "interface", "maths", "analysis", "passes", "checkers", "image", "stages", "llvm", "spirv",
                 "codegen"),
    "icd": ("base", "instance", "ordering", "device", "resources", "image", "descriptors", "pipeline", "sync",
            "faults", "lifetime", "races", "commands", "transfer", "rays", "graphics", "queue", "wsi", "assembly",
            "loader"),
}

# Folders that may include only these prefixes, though more lies before them. The launcher loads the driver at run time.
ONLY = {
    "tools": ("host/", "diagnostics/", "settings/"),
    "examples": (),
    "bench": ("tests/support/",),
}

# The only folders that may include each library. Only icd/ knows Vulkan's handles, but image/ shares its enums.
LIBRARY_USERS = {
    "llvm": {"compiler", "runtime", "tests"},
    "llvm-c": {"compiler", "tests"},
    "vulkan": {"icd", "image", "tools", "examples", "bench", "tests"},
}

INCLUDE = re.compile(r'\s*#\s*include\s*[<"]([^>"]+)[>"]')


def unlisted(path: Path) -> str | None:
    """The first of the file's folders that its parent's table lacks."""
    folders = path.parts[:-1]
    for depth, name in enumerate(folders):
        if name not in ORDER.get("/".join(folders[:depth]), (name,)):
            return "/".join(folders[:depth + 1])
    return None


def upward_step(path: Path, header: Path) -> str | None:
    """Names the two folders, if the paths part in a table that puts the header's after the file's."""
    for depth, (own, other) in enumerate(zip(path.parts[:-1], header.parts[:-1])):
        if own == other:
            continue
        order = ORDER.get("/".join(path.parts[:depth]), ())
        if own in order and other in order and order.index(other) > order.index(own):
            return f"{'/'.join(path.parts[:depth + 1])}/ lies below {'/'.join(header.parts[:depth + 1])}/"
        break
    return None


def objection(path: Path, header: str) -> str | None:
    """Says why the file may not include `header`, if it may not."""
    folder = path.parts[0]
    owner = header.split("/")[0] if "/" in header else None
    if ".." in header.split("/"):
        return "includes are relative to the project's root"
    if owner in LIBRARY_USERS and folder not in LIBRARY_USERS[owner]:
        return f"{folder}/ may not use {owner}"
    if owner not in ORDER[""]:
        return None
    if owner != folder and not header.startswith(ONLY.get(folder, ("",))):
        return f"{folder}/ may not depend on {header}"
    if step := upward_step(path, Path(header)):
        return f"{step}, so it may not depend on {header}"
    return None


def problems_in(path: Path) -> Iterator[str]:
    if folder := unlisted(path):
        yield f"{path}: error: {folder}/ has no entry in .ci/layers.py"
        return
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), start=1):
        if (include := INCLUDE.match(line)) and (reason := objection(path, include[1])):
            yield f"{path}:{number}: error: {reason}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="C++ files, relative to the project's root")
    problems = [problem for path in parser.parse_args().files for problem in problems_in(path)]
    for problem in problems:
        print(problem)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
