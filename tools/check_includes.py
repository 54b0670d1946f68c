"""Checks that includes point down only, and that no headers include each other in a ring.

What each folder of engine/ may use is read from the table in docs/architecture.md.

Usage: check_includes.py [ROOT]
"""

import graphlib
import os
import re
import sys
from pathlib import Path
from typing import Iterator

# What the files of each folder may include, besides each other.
BELOW: dict[str, set[str]] = {
    "include": set(),
    "base": {"include"},
    "solvers": {"include", "base"},
    "engine": {"include", "base", "solvers"},
    "io": {"include", "base", "solvers", "engine"},
    "cli": {"include"},
    "examples": {"include"},
}
INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')
FOLDER = re.compile(r"`([a-z_/]+)/`")


def includes_of(root: Path, file: Path) -> Iterator[tuple[int, Path]]:
    """Yields the line and the path of each file of the project that `file` includes."""
    for number, line in enumerate((root / file).read_text("utf-8").splitlines(), 1):
        if match := INCLUDE.match(line):
            for folder in (file.parent, Path(), Path("include"), Path("cli")):
                target = Path(os.path.normpath(folder / match[1]))
                if (root / target).is_file():
                    yield number, target
                    break


def engine_rules(root: Path) -> dict[str, set[str]]:
    """What each folder of engine/ may use: those that its row names, and all that they may."""
    rules: dict[str, set[str]] = {}
    for line in (root / "docs/architecture.md").read_text("utf-8").splitlines():
        cells = line.split("|")
        if len(cells) == 5 and (folder := FOLDER.findall(cells[1])):
            named = FOLDER.findall(cells[3])
            # A row can name only earlier rows, so no stage can reach its driver.
            rules[folder[0]] = {folder[0]}.union(*(rules.get(name, set()) for name in named))
    return rules


def engine_folder(file: Path) -> str:
    return "/".join(file.parts[1:-1])


def find_faults(root: Path) -> Iterator[str]:
    rules = engine_rules(root)
    graph: dict[Path, list[Path]] = {}
    for layer, below in BELOW.items():
        for path in sorted((root / layer).rglob("*")):
            if path.suffix not in (".c", ".cpp", ".h"):
                continue
            file = path.relative_to(root)
            for number, target in includes_of(root, file):
                graph.setdefault(file, []).append(target)
                if target.parts[0] not in below | {layer}:
                    yield f"{file}:{number}: {layer}/ may not include {target}"
                elif layer == target.parts[0] == "engine":
                    folder = engine_folder(file)
                    if engine_folder(target) not in rules.get(folder, set()):
                        yield f"{file}:{number}: engine/{folder}/ may not include {target}"
    if not graph:
        yield f"{root}: there are no sources here"
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as cycle:
        yield "a ring of includes: " + " -> ".join(map(str, reversed(cycle.args[1])))


def main() -> int:
    root = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parent.parent
    faults = list(find_faults(root))
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
