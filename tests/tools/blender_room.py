"""Makes the files of tests/data/blender_room: blender -b --python blender_room.py -- FOLDER"""

import math
import sys
from typing import Any

import bpy

Triple = tuple[float, float, float]

folder = sys.argv[-1]
bpy.ops.wm.read_factory_settings(use_empty=True)
scene = bpy.context.scene


def material(name: str, **inputs: Any) -> Any:
    made = bpy.data.materials.new(name)
    made.use_nodes = True
    made.use_backface_culling = True  # only glTF can say that a material is double-sided
    shader = made.node_tree.nodes["Principled BSDF"]
    for key, value in inputs.items():
        shader.inputs[key.replace("_", " ")].default_value = value
    return made


def place(name: str, paint: Any, location: Triple, scale: Triple,
          rotation: Triple = (0, 0, 0)) -> None:
    made = bpy.context.object
    made.name, made.location, made.scale, made.rotation_euler = name, location, scale, rotation
    made.data.materials.append(paint)


def add(name: str, data: Any, location: Triple, rotation: Triple) -> None:
    made = bpy.data.objects.new(name, data)
    made.location, made.rotation_euler = location, rotation
    scene.collection.objects.link(made)


def export(name: str) -> None:
    path = f"{folder}/{name}"
    bpy.ops.export_scene.gltf(filepath=path + ".glb", export_lights=True, export_cameras=True,
                              convert_lighting_mode="COMPAT")
    bpy.ops.export_scene.fbx(filepath=path + ".fbx", path_mode="STRIP")
    bpy.ops.wm.collada_export(filepath=path + ".dae")


image = bpy.data.images.new("tiles", 2, 1)
image.pixels = [0.9, 0.6, 0.3, 1, 0.4, 0.7, 0.9, 1]
image.filepath_raw = folder + "/tiles.png"
image.save()
tiles = material("Tiles")
texture = tiles.node_tree.nodes.new("ShaderNodeTexImage")
texture.image = image
tiles.node_tree.links.new(texture.outputs["Color"],
                          tiles.node_tree.nodes["Principled BSDF"].inputs["Base Color"])

bpy.ops.mesh.primitive_cube_add()
bpy.context.object.data.flip_normals()
place("The room", material("Plaster"), (0, 0, 1.25), (2, 1.5, 1.25))
bpy.ops.mesh.primitive_plane_add()
place("Rug", tiles, (0.5, 0, 0.05), (1, 1, 1))
bpy.ops.mesh.primitive_cube_add()
place("Crate", material("Red", Base_Color=(0.6, 0.1, 0.05, 1), Roughness=0.8), (-1.2, 0.5, 0.45),
      (0.4, 0.3, 0.4), (0, 0, 0.5))
bpy.ops.mesh.primitive_plane_add()
place("Panel", material("Glow", Emission=(1, 0.8, 0.6, 1), Emission_Strength=1), (0, 0, 2.4),
      (0.5, 0.5, 1), (math.pi, 0, 0))
export("room")
bpy.ops.wm.obj_export(filepath=folder + "/room.obj", path_mode="STRIP")

# The same room with lamps and a camera, which OBJ cannot hold.
for name, kind, watts, location in (("Bulb", "POINT", 20, (1, -0.5, 2)),
                                    ("Day", "SUN", 3, (0, 0, 9)),
                                    ("Spot", "SPOT", 50, (-1, -1, 2))):
    lamp = bpy.data.lights.new(name, kind)
    lamp.energy, lamp.color = watts, (1, 1, 1) if kind == "POINT" else (1, 0.9, 0.5)
    if kind == "SPOT":
        lamp.spot_size, lamp.spot_blend = 1.2, 0.25
    add(name, lamp, location, (0.3, 0.2, 0.1))
add("View", bpy.data.cameras.new("View"), (1.5, -1.2, 1.5), (1.2, 0.1, 0.9))
export("lamps")
