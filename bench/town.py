"""Scenes of any size for the benchmarks, written as GLB."""
import json
import math
import struct

import numpy as np

from glb import Array, Json

Mesh = tuple[Array, Array]  # points (n, 3) and triangles (m, 3)


def sheet(corner: Array, u: Array, v: Array, cells: int) -> Mesh:
    """A parallelogram that faces along u x v, in cells x cells pairs of triangles."""
    steps = np.linspace(0, 1, cells + 1)
    points = corner + steps[None, :, None] * u + steps[:, None, None] * v
    first = (np.arange(cells)[:, None] * (cells + 1) + np.arange(cells)).reshape(-1, 1)
    pair = np.array([0, 1, cells + 2, 0, cells + 2, cells + 1])
    return points.reshape(-1, 3), (first + pair).reshape(-1, 3)


def join(meshes: list[Mesh]) -> Mesh:
    starts = np.cumsum([0] + [len(points) for points, _ in meshes])
    triangles = [mesh[1] + start for mesh, start in zip(meshes, starts)]
    return np.concatenate([points for points, _ in meshes]), np.concatenate(triangles)


def box(low: Array, size: Array, cells: int) -> Mesh:
    """Four walls and a lid."""
    x, y, z = np.diag(size)
    sides = [(low, z, y), (low + x, y, z), (low, y, x), (low + z, x, y), (low + y, z, x)]
    return join([sheet(corner, u, v, cells) for corner, u, v in sides])


def write(path: str, meshes: list[Mesh], materials: list[Json], lamps: list[Array]) -> None:
    """Mesh i has material i, and each of `lamps` is a point lamp of the same total power."""
    doc: Json = {"asset": {"version": "2.0"}, "materials": materials}
    doc.update(accessors=[], bufferViews=[], meshes=[], nodes=[])
    blob = b""
    for index, (points, triangles) in enumerate(meshes):
        points, corners = points.astype("<f4"), triangles.astype("<u4").reshape(-1)
        bounds: Json = {"min": points.min(0).tolist(), "max": points.max(0).tolist()}
        arrays: list[tuple[Array, Json]] = [
            (points, {"componentType": 5126, "type": "VEC3", **bounds}),
            (corners, {"componentType": 5125, "type": "SCALAR"}),
        ]
        for values, kind in arrays:
            view = len(doc["bufferViews"])
            doc["accessors"].append({"bufferView": view, "count": len(values), **kind})
            doc["bufferViews"].append(
                {"buffer": 0, "byteOffset": len(blob), "byteLength": values.nbytes}
            )
            blob += values.tobytes()
        primitive: Json = {"attributes": {"POSITION": 2 * index}, "indices": 2 * index + 1}
        doc["meshes"].append({"primitives": [{**primitive, "material": index}]})
        doc["nodes"].append({"mesh": index})
    if lamps:
        name = "KHR_lights_punctual"
        doc["extensionsUsed"] = [name]
        doc["extensions"] = {name: {"lights": [{"type": "point", "intensity": 10 / len(lamps)}]}}
        uses: Json = {"extensions": {name: {"light": 0}}}
        doc["nodes"] += [{"translation": place.tolist(), **uses} for place in lamps]
    doc["scenes"] = [{"nodes": list(range(len(doc["nodes"])))}]
    doc["buffers"] = [{"byteLength": len(blob)}]
    text = json.dumps(doc).encode()
    text += b" " * (-len(text) % 4)
    with open(path, "wb") as file:
        file.write(struct.pack("<4sII", b"glTF", 2, 28 + len(text) + len(blob)))
        file.write(struct.pack("<I4s", len(text), b"JSON") + text)
        file.write(struct.pack("<I4s", len(blob), b"BIN\0") + blob)


def matte(color: list[float]) -> Json:
    return {"pbrMetallicRoughness": {"baseColorFactor": [*color, 1], "metallicFactor": 0}}


def area(mesh: Mesh) -> float:
    a, b, c = mesh[0][mesh[1].T]
    return float(np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2)


def town(path: str, triangles: int) -> float:
    """Houses of 500 triangles, with attic and porch, on plots of 12 m. Returns the area."""
    random = np.random.default_rng(1)
    houses = round(triangles / 502)
    plots = math.ceil(math.sqrt(houses))
    walls, ground = [], []
    for house in range(houses):
        plot = np.array([house % plots, 0, house // plots]) * 12.0
        size = random.uniform([5, 3, 5], [8, 12, 8])
        attic = plot + [2, size[1], 2]
        walls += [box(plot + [1, 0, 1], size, 6), box(attic, size * [0.5, 0.2, 0.5], 3)]
        walls += [box(plot + [2, 0, 1 + size[2]], np.array([2, 2.5, 1.5]), 2)]
        walls += [box(plot + [10.5, 0, 10.5], np.array([0.3, 4, 0.3]), 1)]
        ground.append(sheet(plot, np.array([0, 0, 12]), np.array([12, 0, 0]), 1))
    meshes = [join(walls), join(ground)]
    write(path, meshes, [matte([0.7, 0.6, 0.5]), matte([0.3, 0.35, 0.3])], [])
    return sum(map(area, meshes))


def lamp_hall(path: str, count: int, emissive: bool) -> None:
    """A hall with pillars, lit by `count` point lamps or small emissive triangles."""
    random = np.random.default_rng(2)
    points, triangles = box(np.zeros(3), np.array([12, 4, 12]), 1)
    parts = [(points, triangles[:, ::-1])]
    parts.append(sheet(np.zeros(3), np.array([0, 0, 12]), np.array([12, 0, 0]), 1))
    for x in range(2, 12, 4):
        parts += [box(np.array([x, 0, z]), np.array([0.4, 3, 0.4]), 1) for z in range(2, 12, 4)]
    meshes, materials = [join(parts)], [matte([0.6, 0.6, 0.6])]
    places = random.uniform([0.5, 3.2, 0.5], [11.5, 3.5, 11.5], (count, 3))
    if emissive:
        corners = places[:, None] + np.array([[0, 0, 0], [0.05, 0, 0], [0, 0, 0.05]])
        meshes.append((corners.reshape(-1, 3), np.arange(3 * count).reshape(-1, 3)))
        materials.append({**matte([0, 0, 0]), "emissiveFactor": [1, 1, 1]})
    write(path, meshes, materials, [] if emissive else list(places))
