#!/usr/bin/python3
"""Writes two scenes of the kind that people download: cut-out leaves, and emission maps.

Usage: outdoors.py FOLDER

FOLDER/wood/scene.json wants a sky and a sun. FOLDER/street/scene.json has its own lights.
"""

import json
import math
import random
import sys
from pathlib import Path

from room_family import Point, Room, png

MATERIALS = """newmtl ground\nKd 0.3 0.28 0.22\nnewmtl bark\nKd 0.25 0.18 0.12
newmtl leaves\nKd 0.2 0.45 0.12\nmap_d leaves.png
newmtl front\nKd 0.5 0.45 0.4\nKe 8 8 8\nmap_Ke windows.png\n"""


def leaves(u: float, v: float) -> tuple[int, int, int]:
    inside = math.hypot(1.6 * (3 * u % 1 - 0.5), 3 * v % 1 - 0.5) < 0.45
    return (255, 255, 255) if inside else (0, 0, 0)


def windows(u: float, v: float) -> tuple[int, int, int]:
    lit = (7 * int(6 * u) + 3 * int(6 * v)) % 5 < 2
    pane = 0.3 < 6 * u % 1 < 0.7 and 0.3 < 6 * v % 1 < 0.75
    return (255, 210, 140) if lit and pane else (0, 0, 0)


def tree(scene: Room, x: float, z: float, cards: int, chance: random.Random) -> None:
    scene.part("Trunk", "bark")
    scene.box((x - 0.15, 0, z - 0.15), (x + 0.15, 3.5, z + 0.15))
    scene.part("Crown", "leaves")
    for _ in range(cards):
        middle = [at + chance.gauss(0, 0.8) for at in (x, 4.5, z)]
        a, b = ([chance.gauss(0, 0.17) for _ in range(3)] for _ in range(2))
        corners: list[Point] = []
        for s, t in ((-1, -1), (1, -1), (1, 1), (-1, 1)):
            p = [m + s * da + t * db for m, da, db in zip(middle, a, b)]
            corners.append((p[0], p[1], p[2]))
        scene.face(corners)


def wood(scene: Room, chance: random.Random) -> None:
    for _ in range(40):
        tree(scene, chance.uniform(-15, 15), chance.uniform(-15, 15), 250, chance)


def street(scene: Room, chance: random.Random) -> None:
    for x in range(-18, 24, 9):
        for way in (-1, 1):
            scene.part("House", "front")
            scene.box((x - 4, 0, 10 * way - 4), (x + 4, chance.uniform(8, 14), 10 * way + 4))
            tree(scene, x + 3, 3.5 * way, 400, chance)
            scene.lamp((x - 1, 5, 3 * way), 30)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    for plan in (wood, street):
        scene, folder = Room(), Path(sys.argv[1]) / plan.__name__
        scene.ground(44)
        plan(scene, random.Random(1))
        file = scene.write(folder)
        (folder / "room.mtl").write_text(MATERIALS)
        (folder / "leaves.png").write_bytes(png(256, leaves))
        (folder / "windows.png").write_bytes(png(512, windows))
        settings = json.loads(file.read_text())
        file.write_text(json.dumps({**settings, "materials": {"leaves": {"alpha_mode": "mask"}}}))


if __name__ == "__main__":
    main()
