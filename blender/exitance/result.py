"""Showing a bake. It is imported into a scene of its own, so the user's objects stay untouched."""
import json
import math
import re
import struct
import tempfile
import uuid
from pathlib import Path
from typing import Any

import bpy
import numpy
from mathutils import Matrix, Vector

from .shader import light_material

# Custom properties: a token on a result's scene and all that it brought in; the scene that was
# baked; and the viewports' shading before.
OWNER, SOURCE, SHADING = "exitance_result", "exitance_source", "exitance_shading"
GAP = 1e-5  # of an object's size: a hundred times a float's rounding
KINDS = ("objects", "meshes", "materials", "images", "lights", "cameras", "collections",
         "node_groups")


def source_of(scene: Any) -> Any:
    """The scene that this one is the result of, or None."""
    return scene.get(SOURCE)


def find(source: Any) -> Any:
    return next((scene for scene in bpy.data.scenes if source_of(scene) == source), None)


def everything() -> set[Any]:
    return {block for kind in KINDS for block in getattr(bpy.data, kind)}


def window_of(context: Any) -> Any:
    return context.window or context.window_manager.windows[0]


def viewports(context: Any) -> list[Any]:
    areas = window_of(context).screen.areas
    return [area.spaces.active for area in areas if area.type == "VIEW_3D"]


def enter(context: Any, baked: Any) -> None:
    window_of(context).scene = baked
    baked[SHADING] = " ".join(space.shading.type for space in viewports(context))
    for space in viewports(context):
        space.shading.type = "MATERIAL"


def leave(context: Any) -> None:
    baked = window_of(context).scene
    if source_of(baked):
        window_of(context).scene = source_of(baked)
        for space, shading in zip(viewports(context), baked.get(SHADING, "").split()):
            space.shading.type = shading


def remove(context: Any, source: Any) -> None:
    baked = find(source)
    if not baked:
        return
    if window_of(context).scene == baked:
        leave(context)
    # What the user has taken into another scene is theirs now, with all that it uses.
    ours = {block for block in everything() if block.get(OWNER) == baked[OWNER]}
    for block in ours:
        del block[OWNER]
    bpy.data.scenes.remove(baked)
    while unused := {block for block in ours if block.users == 0}:
        ours -= unused
        bpy.data.batch_remove(unused)


def write_importable(glb: bytes, page_count: int, path: Path) -> None:
    """Blender's importer drops extensions that it does not know, but keeps extras."""
    end = 20 + struct.unpack_from("<I", glb, 12)[0]
    document = json.loads(glb[20:end])
    first_page = len(document["textures"]) - page_count
    for material in document.get("materials", []):
        if link := material.get("extensions", {}).get("MOZ_lightmap"):
            material["extras"] = {"page": link["index"] - first_page, "uv_set": link["texCoord"]}
    for node in document["nodes"]:
        node.pop("camera", None)
        node.get("extensions", {}).pop("KHR_lights_punctual", None)
        if node.get("extras", {}).get("area_lamp"):
            del node["mesh"]
    text = json.dumps(document).encode()
    text += b" " * (-len(text) % 4)
    size = 20 + len(text) + len(glb) - end
    head = struct.pack("<4sIII4s", b"glTF", 2, size, len(text), b"JSON")
    path.write_bytes(head + text + glb[end:])


def light_objects(objects: list[Any], folder: Path, report: dict[str, Any]) -> None:
    pages = [bpy.data.images.load(str(folder / (files.get("exr") or files["hdr"])))
             for files in report["lightmaps"]]
    unit = math.pi if report["unit"] == "E/pi" else 1
    # Instances come first, while the materials that they copy are still unlit.
    for item in sorted(objects, key=lambda each: "lightmap_scale_offset" not in each):
        rectangle = item.get("lightmap_scale_offset")
        for slot in item.material_slots:
            material = slot.material
            if not material or "page" not in material:
                continue
            if rectangle:  # an instance shares its mesh, but has its own part of the page
                slot.link = "OBJECT"
                slot.material = material = material.copy()
            uv_name = item.data.uv_layers[material.pop("uv_set")].name
            light_material(material, pages[material.pop("page")], unit, uv_name,
                           rectangle or (1, 1, 0, 0))


def part_sides(item: Any) -> None:
    """A sheet lit on both sides has faces back to back, of which Cycles would show either."""
    if any(slot.material and slot.material.use_backface_culling for slot in item.material_slots):
        lift = item.modifiers.new("Part sides", "DISPLACE")
        lift.mid_level = 0
        lift.strength = GAP * (Vector(item.bound_box[6]) - Vector(item.bound_box[0])).length


def show(context: Any, source: Any, folder: Path) -> None:
    remove(context, source)
    report = json.loads((folder / "report.json").read_text("utf-8"))
    before = everything()
    baked = bpy.data.scenes.new(f"{source.name} (baked)")
    baked[SOURCE], baked[OWNER] = source, uuid.uuid4().hex
    baked.world, baked.camera = source.world, source.camera
    if source.camera:
        baked.collection.objects.link(source.camera)
    enter(context, baked)
    vars(numpy).setdefault("bool", bool)  # Blender 3.4's importer needs what NumPy 1.24 dropped
    with tempfile.TemporaryDirectory(prefix="exitance-") as work:
        path = Path(work) / "baked.glb"
        write_importable((folder / "scene.glb").read_bytes(), len(report["lightmaps"]), path)
        bpy.ops.import_scene.gltf(filepath=str(path))
    lamps = [item for item in baked.objects if item.type == "EMPTY" and not item.children]
    bpy.data.batch_remove(lamps)
    objects = [item for item in baked.objects if item not in before]
    light_objects(objects, folder, report)
    for item in objects:
        item.select_set(False)
        part_sides(item)
        if re.search(r"_LOD0*[1-9]\d*(\.\d+)?$", item.name, re.IGNORECASE):
            item.hide_viewport = item.hide_render = True  # the finest level stands for it
        if not item.parent:
            to_units = Matrix.Scale(1 / source.unit_settings.scale_length, 4)
            item.matrix_basis = to_units @ item.matrix_basis
    for block in everything() - before:
        block[OWNER] = baked[OWNER]
    baked.unit_settings.scale_length = source.unit_settings.scale_length
    for key in "view_transform", "look", "exposure", "gamma":
        setattr(baked.view_settings, key, getattr(source.view_settings, key))
    for key in "resolution_x", "resolution_y", "resolution_percentage":
        setattr(baked.render, key, getattr(source.render, key))
