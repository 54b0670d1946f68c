"""Builds the tutorial's room in Blender: blender --python examples/blender/room.py

It has a window with a soft sun and a sky image outside, and an area lamp under the ceiling.
"""
import math
from typing import Any

import bpy

Triple = tuple[float, float, float]


def paint(name: str, color: Triple) -> Any:
    material = bpy.data.materials.new(name)
    material.use_nodes = True
    tree = material.node_tree
    tree.nodes.remove(tree.nodes["Principled BSDF"])
    matte = tree.nodes.new("ShaderNodeBsdfDiffuse")
    matte.inputs["Color"].default_value = (*color, 1)
    tree.links.new(matte.outputs[0], tree.nodes["Material Output"].inputs["Surface"])
    return material


def add(name: str, data: Any, location: Triple, degrees: Triple = (0, 0, 0)) -> Any:
    item = bpy.data.objects.new(name, data)
    item.location, item.rotation_euler = location, [math.radians(angle) for angle in degrees]
    bpy.context.collection.objects.link(item)
    return item


def box(name: str, low: Triple, high: Triple, material: Any) -> None:
    mesh = bpy.data.meshes.new(name)
    corners = [[(low, high)[i >> axis & 1][axis] for axis in range(3)] for i in range(8)]
    mesh.from_pydata(corners, [], [(0, 2, 3, 1), (4, 5, 7, 6), (0, 1, 5, 4), (2, 6, 7, 3),
                                   (0, 4, 6, 2), (1, 3, 7, 5)])
    mesh.materials.append(material)
    add(name, mesh, (0, 0, 0))


def build_room() -> None:
    white, wood = paint("White", (0.75, 0.73, 0.7)), paint("Wood", (0.45, 0.28, 0.15))
    box("Floor", (-2.2, -2.7, -0.2), (2.2, 2.2, 0), wood)
    box("Ceiling", (-2.2, -2.7, 2.6), (2.2, 2.2, 2.8), white)
    box("Back wall", (-2, 2, 0), (2, 2.2, 2.6), white)
    box("Front wall", (-2, -2.7, 0), (2, -2.5, 2.6), white)
    box("Green wall", (-2.2, -2.7, 0), (-2, 2.2, 2.6), paint("Green", (0.2, 0.45, 0.3)))
    box("Below the window", (2, -2.7, 0), (2.2, 2.2, 0.8), white)
    box("Above the window", (2, -2.7, 2.2), (2.2, 2.2, 2.6), white)
    box("Right of the window", (2, -2.7, 0.8), (2.2, -0.6, 2.2), white)
    box("Left of the window", (2, 1.4, 0.8), (2.2, 2.2, 2.2), white)
    box("Table top", (-1.3, 0.5, 0.7), (0.1, 1.4, 0.76), wood)
    box("Table foot", (-0.75, 0.8, 0), (-0.45, 1.1, 0.7), white)
    box("Stool", (0.6, 1.1, 0), (1.05, 1.55, 0.45), paint("Red", (0.7, 0.1, 0.07)))


def build_sky() -> None:
    """Blue above, with a warm glow on one side, over brown ground."""
    width, height = 64, 32
    pixels: list[float] = []
    for y in range(height):
        up = (y + 0.5) / height * 2 - 1
        for x in range(width):
            glow = 4 * math.exp(-((x / width - 0.42) / 0.1) ** 2 - (up / 0.3) ** 2)
            pixels += (0.5 + glow, 0.7 + 0.6 * glow, 1.1, 1) if up > 0 else (0.25, 0.2, 0.15, 1)
    image = bpy.data.images.new("Sky", width, height, float_buffer=True)
    image.pixels = pixels
    image.file_format = "OPEN_EXR"
    image.pack()
    world = bpy.context.scene.world = bpy.data.worlds.new("Sky")
    world.use_nodes = True
    texture = world.node_tree.nodes.new("ShaderNodeTexEnvironment")
    texture.image = image
    background = world.node_tree.nodes["Background"]
    background.inputs["Strength"].default_value = 1.5
    world.node_tree.links.new(texture.outputs["Color"], background.inputs["Color"])


def build() -> None:
    bpy.data.batch_remove(list(bpy.context.scene.objects))
    build_room()
    build_sky()
    sun = add("Sun", bpy.data.lights.new("Sun", "SUN"), (4, 0, 3), (0, 58, -15)).data
    sun.energy, sun.angle, sun.color = 5, math.radians(5), (1, 0.93, 0.8)
    panel = add("Panel", bpy.data.lights.new("Panel", "AREA"), (-0.6, 0.6, 2.5)).data
    panel.energy, panel.shape, panel.size, panel.size_y = 20, "RECTANGLE", 1, 0.4
    scene = bpy.context.scene
    scene.camera = add("Camera", bpy.data.cameras.new("Camera"), (-0.4, -2.3, 1.4), (84, 0, -8))
    scene.camera.data.lens = 20
    scene.render.resolution_x, scene.render.resolution_y = 800, 600


if __name__ == "__main__":
    build()
