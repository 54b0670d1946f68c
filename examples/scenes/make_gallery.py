#!/usr/bin/env python3
"""Writes gallery.gltf, the sunlit room that `./run demo` bakes."""

import base64
import json
import math
import struct
from collections.abc import Sequence
from pathlib import Path
from typing import Any

Point = tuple[float, float, float]

# The room, in metres. Its windows are in the west wall, toward -X.
WEST, EAST, NORTH, SOUTH, HEIGHT = -3.4, 3.4, -5.4, 4.2, 4.2
BAY, BAYS = 2.4, 4
COLORS = {
    "plaster": (0.80, 0.78, 0.73),
    "stone": (0.66, 0.62, 0.55),
    "marble": (0.86, 0.85, 0.82),
    "terracotta": (0.72, 0.22, 0.11),
    "teal": (0.09, 0.36, 0.42),
    "ochre": (0.85, 0.55, 0.10),
    "oak": (0.38, 0.23, 0.12),
}


class Mesh:
    """Triangles with normals. Fronts run anticlockwise."""

    def __init__(self) -> None:
        self.positions: list[Point] = []
        self.normals: list[Point] = []
        self.indices: list[int] = []

    def polygon(self, normal: Point, *corners: Point) -> "Mesh":
        """Adds a flat convex polygon."""
        first = len(self.positions)
        self.positions += corners
        self.normals += [normal] * len(corners)
        for i in range(first + 1, len(self.positions) - 1):
            self.indices += [first, i, i + 1]
        return self

    def box(self, low: Point, high: Point, faces: str,
            inward: bool = False) -> "Mesh":
        """Adds some faces of a box: "x" is its low face and "X" its high."""
        for face in faces:
            axis, is_high = "xyz".index(face.lower()), face.isupper()
            corners = []
            for u, v in (low, low), (high, low), (high, high), (low, high):
                p = list(high if is_high else low)
                p[(axis + 1) % 3] = u[(axis + 1) % 3]
                p[(axis + 2) % 3] = v[(axis + 2) % 3]
                corners.append((p[0], p[1], p[2]))
            sign = 1 if is_high != inward else -1
            x, y, z = (sign * (axis == a) for a in range(3))
            self.polygon((x, y, z), *corners[::sign])
        return self

    def lathe(self, profile: Sequence[tuple[float, float, float]],
              sides: int) -> "Mesh":
        """Turns (radius, height, the normal's elevation) about Y."""
        first = len(self.positions)
        for radius, height, elevation in profile:
            out, up = math.cos(elevation), math.sin(elevation)
            for side in range(sides):
                x = math.sin(math.tau * side / sides)
                z = math.cos(math.tau * side / sides)
                self.positions.append((radius * x, height, radius * z))
                self.normals.append((out * x, up, out * z))
        for ring in range(len(profile) - 1):
            for side in range(sides):
                a = first + ring * sides + side
                b = first + ring * sides + (side + 1) % sides
                if profile[ring][0] > 0:
                    self.indices += [a, b, b + sides]
                if profile[ring + 1][0] > 0:
                    self.indices += [a, b + sides, a + sides]
        return self

    def bulge(self, radius: float, thickness: float, height: float,
              rings: int, sides: int) -> "Mesh":
        """Adds the outer half of a torus, or a sphere if `radius` is 0."""
        angles = [math.pi * (i / rings - 0.5) for i in range(rings + 1)]
        return self.lathe([(round(radius + thickness * math.cos(a), 9),
                            height + thickness * math.sin(a), a)
                           for a in angles], sides)


def window_bay() -> Mesh:
    """A stretch of the west wall round an arched window, centred on z = 0."""
    half, sill, spring, depth, steps = 0.62, 0.75, 2.85, 0.3, 16
    mesh = Mesh()
    for low, high in (((0, 0, -BAY / 2), (0, HEIGHT, -half)),
                      ((0, 0, half), (0, HEIGHT, BAY / 2)),
                      ((0, 0, -half), (0, sill, half))):
        mesh.box(low, high, "X")
    mesh.box((-depth, sill, -half), (0, spring, half), "yzZ", inward=True)
    for step in range(steps):
        a, b, middle = (math.pi * (step + t) / steps for t in (0, 1, 0.5))
        ya, za = spring + half * math.sin(a), half * math.cos(a)
        yb, zb = spring + half * math.sin(b), half * math.cos(b)
        mesh.polygon((1, 0, 0), (0, ya, za), (0, yb, zb),
                     (0, HEIGHT, zb), (0, HEIGHT, za))
        mesh.polygon((0, -math.sin(middle), -math.cos(middle)), (0, ya, za),
                     (-depth, ya, za), (-depth, yb, zb), (0, yb, zb))
    mesh.box((-0.26, sill, -0.03), (-0.2, spring + half, 0.03), "xXzZ")
    for y in 1.8, spring - 0.03:
        mesh.box((-0.25, y - 0.03, -half), (-0.21, y + 0.03, half), "xXyY")
    return mesh


def column(height: float) -> Mesh:
    mesh = Mesh().box((-0.3, 0, -0.3), (0.3, 0.14, 0.3), "xXYzZ")
    mesh.bulge(0.2, 0.06, 0.2, 4, 24)
    mesh.lathe([(0.21, 0.25, 0), (0.18, height - 0.21, 0)], 24)
    mesh.bulge(0.17, 0.05, height - 0.17, 4, 24)
    return mesh.box((-0.26, height - 0.12, -0.26), (0.26, height, 0.26),
                    "xXyzZ")


def steps() -> Mesh:
    mesh = Mesh()
    for step, (back, front) in enumerate([(-3.0, -2.6), (-3.4, -3.0),
                                          (NORTH, -3.4)]):
        mesh.box((WEST, 0.16 * step, back), (EAST, 0.16 * (step + 1), front),
                 "YZ")
    return mesh


def bench() -> Mesh:
    mesh = Mesh().box((-0.24, 0.38, -0.8), (0.24, 0.46, 0.8), "xXyYzZ")
    for z in -0.6, 0.6:
        mesh.box((-0.2, 0, z - 0.05), (0.2, 0.38, z + 0.05), "xXzZ")
    return mesh


def rotation(heading: float, pitch: float) -> list[float]:
    """The quaternion that tips -Z up by `pitch`, then turns it to the left."""
    sh, ch = math.sin(heading / 2), math.cos(heading / 2)
    sp, cp = math.sin(pitch / 2), math.cos(pitch / 2)
    return [round(q, 7) for q in (ch * sp, sh * cp, -sh * sp, ch * cp)]


class Document:
    """The parts of a glTF file that hold geometry."""

    def __init__(self) -> None:
        self.data = bytearray()
        self.parts: dict[str, list[dict[str, Any]]] = {
            "nodes": [], "meshes": [], "accessors": [], "bufferViews": []}

    def append(self, part: str, **fields: Any) -> int:
        self.parts[part].append(fields)
        return len(self.parts[part]) - 1

    def view(self, data: bytes, target: int) -> int:
        offset = len(self.data)
        self.data += data + bytes(-len(data) % 4)
        return self.append("bufferViews", buffer=0, byteOffset=offset,
                           byteLength=len(data), target=target)

    def vectors(self, points: Sequence[Point]) -> int:
        data = b"".join(struct.pack("<3f", *point) for point in points)
        axes = list(zip(*struct.iter_unpack("<3f", data)))
        return self.append(
            "accessors", bufferView=self.view(data, 34962), type="VEC3",
            componentType=5126, count=len(points),
            min=[min(a) for a in axes], max=[max(a) for a in axes])

    def add(self, name: str, color: str, mesh: Mesh, *places: Point) -> None:
        data = struct.pack(f"<{len(mesh.indices)}H", *mesh.indices)
        indices = self.append(
            "accessors", bufferView=self.view(data, 34963), type="SCALAR",
            componentType=5123, count=len(mesh.indices))
        index = self.append("meshes", name=name, primitives=[{
            "attributes": {"POSITION": self.vectors(mesh.positions),
                           "NORMAL": self.vectors(mesh.normals)},
            "indices": indices, "material": list(COLORS).index(color)}])
        for place in places or [(0, 0, 0)]:
            self.append("nodes", name=name, mesh=index,
                        translation=[round(x, 6) for x in place])


def furnish(room: Document) -> None:
    low, high = (WEST, 0, NORTH), (EAST, HEIGHT, SOUTH)
    for name, color, faces in (("floor", "stone", "y"),
                               ("ceiling and south wall", "plaster", "YZ"),
                               ("east wall", "terracotta", "X"),
                               ("north wall", "teal", "z")):
        room.add(name, color, Mesh().box(low, high, faces, inward=True))
    room.add("window bay", "plaster", window_bay(),
             *[(WEST, 0, NORTH + BAY * (i + 0.5)) for i in range(BAYS)])
    piers = [NORTH + BAY * i for i in range(1, BAYS)]
    beam = Mesh().box((WEST, -0.3, -0.15), (EAST, 0, 0.15), "yzZ")
    room.add("beam", "plaster", beam, *[(0, HEIGHT, z) for z in piers])
    lintel = Mesh().box((-0.26, -0.45, NORTH), (0.26, 0, SOUTH), "xXy")
    room.add("lintel", "plaster", lintel, (2.2, HEIGHT, 0))
    room.add("column", "marble", column(HEIGHT - 0.45),
             *[(2.2, 0, z) for z in (-2.2, -0.2, 1.8)])
    room.add("steps", "stone", steps())
    plinth = Mesh().box((-0.45, 0, -0.45), (0.45, 0.6, 0.45), "xXYzZ")
    room.add("plinth", "marble", plinth, (-0.5, 0.48, -4.3))
    room.add("globe", "marble", Mesh().bulge(0, 0.7, 0.7, 20, 40),
             (-0.5, 1.08, -4.3))
    room.add("ball", "ochre", Mesh().bulge(0, 0.36, 0.36, 16, 32),
             (0.3, 0, -0.9))
    room.add("bench", "oak", bench(), (-2.7, 0, -0.9))


def main() -> None:
    room = Document()
    furnish(room)
    room.append("nodes", name="camera", camera=0,
                translation=[-0.7, 1.65, 3.9], rotation=rotation(-0.03, 0))
    room.append("nodes", name="sun", rotation=rotation(-1.3, -0.5),
                extensions={"KHR_lights_punctual": {"light": 0}})
    gltf = {
        "asset": {"version": "2.0", "generator": "make_gallery.py"},
        "extensionsUsed": ["KHR_lights_punctual"],
        "extensions": {"KHR_lights_punctual": {"lights": [
            {"type": "directional", "color": [1, 0.92, 0.8],
             "intensity": 7}]}},
        "scene": 0,
        "scenes": [{"nodes": list(range(len(room.parts["nodes"])))}],
        "cameras": [{"type": "perspective", "perspective": {
            "yfov": 0.86, "aspectRatio": 1.6, "znear": 0.1}}],
        "materials": [{"name": name, "pbrMetallicRoughness": {
            "baseColorFactor": [*color, 1], "metallicFactor": 0}}
            for name, color in COLORS.items()],
        **room.parts,
        "buffers": [{"byteLength": len(room.data),
                     "uri": "data:application/octet-stream;base64,"
                     + base64.b64encode(room.data).decode()}],
    }
    path = Path(__file__).with_name("gallery.gltf")
    path.write_text(json.dumps(gltf, indent=1) + "\n", encoding="ascii")


if __name__ == "__main__":
    main()
