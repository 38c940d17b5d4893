#!/usr/bin/env python3
"""Checks that each source folder includes only the folders and libraries that it may depend on."""
import argparse
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# Prefixes of the project's own headers that each folder may include, besides its own.
MAY_INCLUDE = {
    "memory": (),
    "diagnostics": (),
    "image": (),
    "compiler": ("memory/", "diagnostics/", "image/"),
    "raster": ("image/", "compiler/"),
    "icd": ("memory/", "diagnostics/", "image/", "compiler/", "raster/"),
    "tools": ("diagnostics/", "icd/settings/", "settings/tool_interface.hpp"),
    "examples": (),
    "bench": ("tests/support/",),
    "tests": ("",),
}

# The only folders that may include each library. Only icd/ knows Vulkan's handles, but image/ shares its enums.
LIBRARY_USERS = {
    "llvm": {"compiler", "tests"},
    "llvm-c": {"compiler", "tests"},
    "vulkan": {"icd", "image", "tools", "examples", "bench", "tests"},
}

INCLUDE = re.compile(r'\s*#\s*include\s*[<"]([^>"]+)[>"]')


def objection(folder: str, header: str) -> str | None:
    """Says why a file in `folder` may not include `header`, if it may not."""
    owner = header.split("/")[0] if "/" in header else None
    if ".." in header.split("/"):
        return "includes are relative to the project's root"
    if owner in LIBRARY_USERS and folder not in LIBRARY_USERS[owner]:
        return f"{folder}/ may not use {owner}"
    if owner in MAY_INCLUDE and owner != folder and not header.startswith(MAY_INCLUDE[folder]):
        return f"{folder}/ may not depend on {header}"
    return None


def problems_in(path: Path) -> Iterator[str]:
    folder = path.parts[0]
    if folder not in MAY_INCLUDE:
        yield f"{path}: error: {folder}/ has no entry in .ci/layers.py"
        return
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), start=1):
        if (include := INCLUDE.match(line)) and (reason := objection(folder, include[1])):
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
