"""Rooms whose light comes from something small and bright.

Each has a floor of 4 x 4 m at y = 0, with a corner at the origin, under a ceiling 3 m high.
"""

import json
import math
import struct
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable, Sequence

Point = tuple[float, float, float]
Hole = tuple[float, float, float, float]  # the least and greatest of each of a wall's two axes

MATERIALS = """newmtl grey\nKd 0.5 0.5 0.5\nnewmtl white\nKd 0.8 0.8 0.8
newmtl red\nKd 0.6 0.15 0.1\nnewmtl ground\nKd 0.35 0.4 0.3\nnewmtl bulb\nKd 0 0 0\nKe 900 800 600
newmtl panel\nKd 0 0 0\nKe 30 30 30\nnewmtl sign\nKd 0.5 0.5 0.5\nKe 60 60 60\nmap_Ke sign.png\n"""
DAY = ["--sky", "0.6,0.7,1"]


@dataclass
class Room:
    flags: list[str] = field(default_factory=list)
    lamps: list[dict[str, object]] = field(default_factory=list)
    lines: list[str] = field(default_factory=lambda: ["mtllib room.mtl"])
    sign: Callable[[float, float], tuple[int, int, int]] = lambda u, v: (0, 0, 0)

    def part(self, name: str, material: str) -> None:
        self.lines += [f"o {name}", f"usemtl {material}"]

    def face(self, corners: Sequence[Point]) -> None:
        self.lines += [f"v {x:.5f} {y:.5f} {z:.5f}" for x, y, z in corners]
        self.lines += ["vt 0 0", "vt 1 0", "vt 1 1", "vt 0 1"]
        self.lines.append("f -4/-4 -3/-3 -2/-2 -1/-1")

    def plate(self, axis: int, at: float, way: int, span: Hole) -> None:
        """A rectangle across `axis` that faces `way` along it. `span` is of the next two axes."""
        corners: list[Point] = []
        for a, b in ((0, 2), (1, 2), (1, 3), (0, 3))[::way]:
            p = [0.0, 0.0, 0.0]
            p[axis], p[(axis + 1) % 3], p[(axis + 2) % 3] = at, span[a], span[b]
            corners.append((p[0], p[1], p[2]))
        self.face(corners)

    def box(self, low: Point, high: Point) -> None:
        for axis in range(3):
            a, b = (axis + 1) % 3, (axis + 2) % 3
            for at, way in ((low[axis], -1), (high[axis], 1)):
                self.plate(axis, at, way, (low[a], high[a], low[b], high[b]))

    def wall(self, axis: int, near: float, far: float, span: Hole, holes: list[Hole]) -> None:
        """Solid boxes round holes that do not overlap in their second axis."""
        pieces, start = [], span[2]
        for hole in sorted(holes, key=lambda hole: hole[2]):
            pieces += [(span[0], span[1], start, hole[2]), (span[0], hole[0], hole[2], hole[3]),
                       (hole[1], span[1], hole[2], hole[3])]
            start = hole[3]
        for a0, a1, b0, b1 in pieces + [(span[0], span[1], start, span[3])]:
            low, high = (near, a0, b0) * 2, (far, a1, b1) * 2
            k = 3 - axis
            if a1 > a0:
                self.box((low[k], low[k + 1], low[k + 2]), (high[k], high[k + 1], high[k + 2]))

    def shell(self, west: list[Hole], roof: list[Hole], thick: float = 0.2) -> None:
        """West holes are of y and z, and roof holes of z and x."""
        self.part("Floor", "grey")
        self.plate(1, 0, 1, (0, 4, 0, 4))
        self.part("Walls", "grey")
        self.wall(0, -thick, 0, (-0.1, 3, 0, 4), west)
        self.box((4, -0.1, 0), (4 + thick, 3, 4))
        self.box((-thick, -0.1, -thick), (4 + thick, 3, 0))
        self.box((-thick, -0.1, 4), (4 + thick, 3, 4 + thick))
        self.wall(1, 3, 3 + thick, (-thick, 4 + thick, -thick, 4 + thick), roof)

    def ground(self, width: float) -> None:
        self.part("Ground", "ground")
        self.plate(1, -0.02, 1, (-width / 2, width / 2, -width / 2, width / 2))

    def table(self) -> None:
        self.part("Table", "red")
        self.box((2.2, 0.7, 0.8), (3.2, 0.75, 2))

    def cone(self, top: Point, radii: tuple[float, float], depth: float) -> None:
        self.part("Shade", "white")
        for k in range(24):
            ring = [(2 * math.pi * (k + step) / 24, level)
                    for step, level in ((0, 0), (1, 0), (1, 1), (0, 1))]
            self.face([(top[0] + radii[level] * math.cos(turn), top[1] - level * depth,
                        top[2] + radii[level] * math.sin(turn)) for turn, level in ring])

    def lamp(self, position: Point, intensity: float) -> None:
        self.lamps.append({"position": position, "intensity": intensity})

    def write(self, folder: Path) -> Path:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "room.obj").write_text("\n".join(self.lines) + "\n")
        (folder / "room.mtl").write_text(MATERIALS)
        (folder / "sign.png").write_bytes(png(512, self.sign))
        scene = {"version": 1, "models": [{"file": "room.obj"}], "lamps": self.lamps}
        (folder / "scene.json").write_text(json.dumps(scene))
        return folder / "scene.json"


def png(side: int, color: Callable[[float, float], tuple[int, int, int]]) -> bytes:
    def chunk(body: bytes) -> bytes:
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    rows = b"".join(b"\0" + bytes(c for x in range(side) for c in color(x / side, y / side))
                    for y in range(side))
    header = struct.pack(">IIBBBBB", side, side, 8, 2, 0, 0, 0)
    chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(rows), b"IEND")
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, chunks))


def window(room: Room) -> None:
    room.shell([(1.3, 1.9, 1.6, 2.2)], [])
    room.table()
    room.ground(40)
    room.flags = DAY + ["--sun", "-1,0.8,0.3:20,19,17"]


def cellar(room: Room) -> None:
    room.shell([(2, 2.6, 1, 1.08), (2, 2.6, 2.9, 2.98)], [], thick=0.4)
    room.ground(200)
    room.flags = DAY + ["--sun", "1,2,0.2:30,30,30"]


def sunbeam(room: Room) -> None:
    room.shell([(2.3, 2.4, 1.5, 2.3)], [], thick=0.1)
    room.ground(60)
    room.flags = ["--sun", "-1,0.6,0.2:30,28,25"]


def skylight(room: Room) -> None:
    room.shell([], [(1, 1.4, 0.8, 1.2), (2.5, 2.9, 2.8, 3.2)], thick=0.5)
    room.table()
    room.ground(30)
    room.flags = DAY + ["--sun", "0.3,1,0.5:15,15,14"]


def door_ajar(room: Room) -> None:
    room.shell([(-0.1, 2.1, 1.5, 2.4)], [], thick=0.1)
    room.part("Door", "white")
    room.box((-0.14, 0.01, 1.45), (-0.1, 2.15, 2.35))
    room.part("Hall", "white")
    for axis, at, way, span in ((0, -3, 1, (0, 3, 0, 4)), (1, 0, 1, (0, 4, -3, 0)),
                                (1, 3, -1, (0, 4, -3, -0.1)), (2, 0, 1, (-3, -0.1, 0, 3)),
                                (2, 4, -1, (-3, -0.1, 0, 3))):
        room.plate(axis, at, way, span)
    room.part("Panel", "panel")
    room.plate(1, 2.99, -1, (0.3, 0.9, -1.3, -0.7))


def wall_lamps(room: Room) -> None:
    room.shell([], [])
    room.part("Sconces", "white")
    for z in (1, 3):
        room.box((0.1, 1.85, z - 0.15), (0.11, 2.15, z + 0.15))
        room.lamp((0.05, 2, z), 5)


def cove(room: Room) -> None:
    room.shell([], [])
    room.table()
    room.part("Cove", "white")
    room.box((0, 2.78, 0), (0.25, 2.8, 4))
    room.box((0.23, 2.8, 0), (0.25, 2.92, 4))
    room.part("Strip", "bulb")
    room.plate(1, 2.81, 1, (0.2, 3.8, 0.1, 0.11))


def deep_shade(room: Room) -> None:
    room.shell([], [])
    room.cone((2, 2.7, 2), (0.001, 0.1), 0.45)
    room.part("Bulb", "bulb")
    room.box((1.985, 2.52, 1.985), (2.015, 2.55, 2.015))


def neon(room: Room) -> None:
    def sign(u: float, v: float) -> tuple[int, int, int]:
        if abs(math.hypot(u - 0.3, v - 0.5) - 0.17) < 0.004:
            return (255, 30, 90)
        wave = u > 0.55 and abs(v - 0.5 - 0.1 * math.sin(30 * u)) < 0.005
        return (20, 200, 255) if wave else (0, 0, 0)

    room.shell([], [])
    room.table()
    room.part("Sign", "sign")
    room.plate(0, 0.02, 1, (0.8, 2.6, 0.5, 3.5))
    room.sign = sign


def second_room(room: Room) -> None:
    """Daylight comes through a window, crosses a hall, and comes in by a hatch."""
    room.shell([(1.2, 1.7, 0.6, 1.1)], [], thick=0.15)
    room.part("Hall", "white")
    room.wall(0, -3.15, -3, (-0.1, 3, 0, 4), [(1, 2, 2.6, 3.4)])
    room.box((-3.15, -0.1, -0.15), (-0.15, 3, 0))
    room.box((-3.15, -0.1, 4), (-0.15, 3, 4.15))
    room.box((-3.15, 3, -0.15), (-0.15, 3.15, 4.15))
    room.ground(50)
    room.flags = DAY


FAMILY = {plan.__name__: plan for plan in (window, cellar, sunbeam, skylight, door_ajar,
                                           wall_lamps, cove, deep_shade, neon, second_room)}
