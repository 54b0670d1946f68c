"""Blender Cycles as the peer and as the source of reference values.

blender -b --factory-startup --python cycles.py -- passes CASE_DIR ATLAS.glb SAMPLES OUT.npz
    Bakes the case into the TEXCOORD_1 of ATLAS.glb, as direct and indirect light, with each
    texel's position and normal. Prints the seconds of each bake call, the whole light's first.
blender -b --factory-startup --python cycles.py -- probes CASE_DIR SAMPLES
    Fills in the irradiance columns of the case's probes.csv and prints their noise.
blender -b --factory-startup --python cycles.py -- render CASE_DIR SAMPLES OUT.exr
    Renders the case's camera at 128 x 128 with a box filter, in linear radiance.
"""
import json
import math
import os
import sys
import time
from collections.abc import Callable, Sequence
from typing import Any

import bpy
import numpy as np
from mathutils import Vector

sys.path.insert(0, os.path.dirname(os.path.abspath(__file__)))
import glb  # noqa: E402
from glb import Array, Json  # noqa: E402

np.bool = bool  # Blender 3.4's glTF importer predates NumPy 1.24.
BLOCK = 4  # A probe is baked as BLOCK x BLOCK texels, whose spread gives its noise.


def z_up(v: Array) -> Vector:
    return Vector((v[0], -v[2], v[1]))


def rebuild(material: bpy.types.Material, entry: Json) -> None:
    """Leaves one pure lobe (diffuse, mirror or glass), emission from the front, and holes."""
    nodes, link = material.node_tree.nodes, material.node_tree.links.new
    extensions, pbr = entry.get("extensions", {}), entry.get("pbrMetallicRoughness", {})
    if "KHR_materials_transmission" in extensions:
        lobe = nodes.new("ShaderNodeBsdfGlass")
        lobe.inputs["IOR"].default_value = extensions.get("KHR_materials_ior", {}).get("ior", 1.5)
    else:
        kind = "Glossy" if pbr.get("metallicFactor", 1) else "Diffuse"
        lobe = nodes.new("ShaderNodeBsdf" + kind)
    lobe.inputs["Roughness"].default_value = 0
    imported = next(n for n in nodes if n.type == "BSDF_PRINCIPLED").inputs
    colour = imported["Base Color"]
    lobe.inputs["Color"].default_value = colour.default_value
    if colour.links:
        link(colour.links[0].from_socket, lobe.inputs["Color"])
    surface = lobe.outputs[0]
    if any(entry.get("emissiveFactor", ())):
        kinds = ("Emission", "MixShader", "AddShader")
        glow, front, both = (nodes.new("ShaderNode" + kind) for kind in kinds)
        glow.inputs["Color"].default_value = (*entry["emissiveFactor"], 1)
        if imported["Emission"].links:
            link(imported["Emission"].links[0].from_socket, glow.inputs["Color"])
        strength = extensions.get("KHR_materials_emissive_strength", {})
        glow.inputs["Strength"].default_value = strength.get("emissiveStrength", 1)
        link(nodes.new("ShaderNodeNewGeometry").outputs["Backfacing"], front.inputs[0])
        link(glow.outputs[0], front.inputs[1])
        link(surface, both.inputs[0])
        link(front.outputs[0], both.inputs[1])
        surface = both.outputs[0]
    else:
        material.cycles.sample_as_light = False
    if entry.get("alphaMode") == "MASK" and imported["Alpha"].links:
        kinds = ("Math", "BsdfTransparent", "MixShader")
        solid, clear, cut = (nodes.new("ShaderNode" + kind) for kind in kinds)
        solid.operation = "GREATER_THAN"
        solid.inputs[1].default_value = entry.get("alphaCutoff", 0.5)
        link(imported["Alpha"].links[0].from_socket, solid.inputs[0])
        for socket, source in zip(cut.inputs, (solid.outputs[0], clear.outputs[0], surface)):
            link(source, socket)
        surface = cut.outputs[0]
    link(surface, next(n for n in nodes if n.type == "OUTPUT_MATERIAL").inputs["Surface"])


def add_lamps(doc: Json) -> None:
    for node, world in glb.nodes(doc):
        index = node.get("extensions", {}).get("KHR_lights_punctual", {}).get("light")
        if index is None:
            continue
        entry = doc["extensions"]["KHR_lights_punctual"]["lights"][index]
        lamp = bpy.data.lights.new("lamp", {"directional": "SUN", "point": "POINT"}[entry["type"]])
        lamp.color = entry.get("color", (1, 1, 1))
        if lamp.type == "SUN":
            lamp.energy, lamp.angle = entry["intensity"], 0
        else:  # Cycles gives a point lamp of P watts an intensity of P / (4 pi).
            lamp.energy, lamp.shadow_soft_size = entry["intensity"] * 4 * math.pi, 0
        holder = bpy.data.objects.new("lamp", lamp)
        holder.location = z_up(world[:3, 3])
        holder.rotation_euler = z_up(world[:3, 2]).to_track_quat("Z", "Y").to_euler()
        bpy.context.collection.objects.link(holder)


def add_sky(case: str, sky: str | list[float]) -> None:
    """`sky` is a radiance, or the name of an equirectangular image whose middle lies toward -Z."""
    world = bpy.context.scene.world = bpy.data.worlds.new("sky")
    world.use_nodes = True
    nodes, link = world.node_tree.nodes, world.node_tree.links.new
    colour = nodes["Background"].inputs[0]
    if not isinstance(sky, str):
        colour.default_value = (*sky, 1)
        return
    kinds = ("TexCoord", "Mapping", "TexEnvironment")
    view, turn, image = (nodes.new("ShaderNode" + kind) for kind in kinds)
    turn.inputs["Rotation"].default_value[2] = -math.pi / 2
    image.image = bpy.data.images.load(os.path.abspath(f"{case}/{sky}"))
    image.interpolation = "Closest"
    link(view.outputs["Generated"], turn.inputs[0])
    link(turn.outputs[0], image.inputs[0])
    link(image.outputs[0], colour)


def open_case(case: str, geometry: str, samples: int, bounces: int) -> tuple[Any, Json]:
    """Loads the geometry as one object under the case's own materials, lamps and sky."""
    with open(f"{case}/case.json") as file:
        settings = json.load(file)
    doc, _ = glb.load(f"{case}/scene.glb")
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=geometry)
    meshes = [o for o in bpy.data.objects if o.type == "MESH"]
    bpy.ops.object.select_all(action="DESELECT")
    for mesh in meshes:
        mesh.select_set(True)
    bpy.context.view_layer.objects.active = meshes[0]
    bpy.ops.object.join()
    for lamp in [o for o in bpy.data.objects if o.type == "LIGHT"]:
        bpy.data.objects.remove(lamp)
    entries = {entry["name"]: entry for entry in doc["materials"]}
    for material in bpy.data.materials:
        rebuild(material, entries[material.name.split(".")[0]])
    add_lamps(doc)
    add_sky(case, settings["sky"])
    scene = bpy.context.scene
    scene.render.engine = "CYCLES"
    cycles = scene.cycles
    cycles.samples, cycles.use_adaptive_sampling, cycles.use_denoising = samples, False, False
    cycles.max_bounces = cycles.diffuse_bounces = bounces
    cycles.glossy_bounces = cycles.transmission_bounces = bounces
    cycles.transparent_max_bounces = 128
    cycles.sample_clamp_indirect = cycles.blur_glossy = cycles.light_sampling_threshold = 0
    return meshes[0], settings


def bake(target: Any, width: int, height: int, **settings: Any) -> Array:
    image = bpy.data.images.new("lightmap", width, height, float_buffer=True, is_data=True)
    for material in target.data.materials:
        node = material.node_tree.nodes.new("ShaderNodeTexImage")
        node.image, material.node_tree.nodes.active = image, node
    bpy.ops.object.select_all(action="DESELECT")
    target.select_set(True)
    bpy.context.view_layer.objects.active = target
    start = time.perf_counter()
    bpy.ops.object.bake(margin_type="EXTEND", **settings)
    print(f"seconds {time.perf_counter() - start:.3f}")
    return np.array(image.pixels[:]).reshape(height, width, 4)[..., :3]


def irradiance(
    target: Any, width: int, height: int, margin: int, paths: Sequence[str] = ("DIRECT", "INDIRECT")
) -> Array:
    texels = bake(target, width, height, type="DIFFUSE", pass_filter=set(paths), margin=margin)
    return math.pi * texels


def passes(case: str, atlas: str, samples: str, out: str) -> None:
    target, settings = open_case(case, atlas, int(samples), bounces=12)
    target.data.uv_layers.active_index = 1
    size = settings["resolution"]
    whole = irradiance(target, size, size, margin=4)
    direct = irradiance(target, size, size, margin=4, paths=["DIRECT"])  # The same samples again.
    bpy.context.scene.cycles.samples = 1
    position = bake(target, size, size, type="POSITION", margin=4)
    normal = 2 * bake(target, size, size, type="NORMAL", normal_space="OBJECT", margin=4) - 1
    layers = {"direct": direct, "indirect": whole - direct, "position": position, "normal": normal}
    np.savez(out, **{name: layer[::-1].astype(np.float32) for name, layer in layers.items()})


def probes(case: str, samples: str) -> None:
    world, _ = open_case(case, f"{case}/scene.glb", int(samples) // BLOCK**2, bounces=128)
    rows = np.loadtxt(f"{case}/probes.csv", delimiter=",", skiprows=1)
    count, lift = len(rows), 2e-5 * max(world.dimensions)
    corners, uvs = [], []
    for i, row in enumerate(rows):
        normal = z_up(row[3:6]).normalized()
        u = normal.orthogonal().normalized()
        for s, t in (0, 0), (1, 0), (1, 1), (0, 1):
            aside = (4 * s - 2) * u + (4 * t - 2) * normal.cross(u)
            corners.append(z_up(row[:3]) + lift * (normal + aside))
            uvs += [s, (i + t) / count]
    mesh = bpy.data.meshes.new("probes")
    mesh.from_pydata(corners, [], np.arange(4 * count).reshape(-1, 4).tolist())
    mesh.uv_layers.new().data.foreach_set("uv", uvs)
    white = bpy.data.materials.new("probe")
    white.use_nodes = True
    rebuild(white, {"pbrMetallicRoughness": {"metallicFactor": 0}})
    mesh.materials.append(white)
    target = bpy.data.objects.new("probes", mesh)
    bpy.context.collection.objects.link(target)
    texels = irradiance(target, BLOCK, BLOCK * count, margin=0).reshape(count, BLOCK**2, 3)
    rows[:, 6:9] = texels.mean(1)
    header = "x,y,z,nx,ny,nz,r,g,b,focus"
    np.savetxt(f"{case}/probes.csv", rows, "%.7g", ",", header=header, comments="")
    level = texels.sum(2)
    noise = level.std(1, ddof=1) / BLOCK / (level.mean(1) + 0.1 * np.median(level.mean(1)))
    print(f"noise {100 * math.sqrt(2 / math.pi) * noise.mean():.3f} %")


def render(case: str, samples: str, out: str) -> None:
    open_case(case, f"{case}/scene.glb", int(samples), bounces=128)
    scene = bpy.context.scene
    scene.camera = next(o for o in bpy.data.objects if o.type == "CAMERA")
    scene.render.resolution_x = scene.render.resolution_y = 128
    scene.cycles.pixel_filter_type = "BOX"
    image = scene.render.image_settings
    image.file_format, image.color_mode, image.color_depth = "OPEN_EXR", "RGB", "32"
    scene.render.filepath, scene.render.use_stamp_filename = os.path.abspath(out), False
    bpy.ops.render.render(write_still=True)


verb, *arguments = sys.argv[sys.argv.index("--") + 1 :]
verbs: dict[str, Callable[..., None]] = {"passes": passes, "probes": probes, "render": render}
verbs[verb](*arguments)
