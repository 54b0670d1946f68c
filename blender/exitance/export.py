"""Runs in a second Blender, on a copy of the user's file, which it is free to change.

From request.json it writes scene.glb, with what a render would show, and the scene file scene.json,
which adds the lamps and the world as Cycles understands them.
"""
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
from mathutils import Matrix

if TYPE_CHECKING:
    from .convert import lamps, materials, world
else:  # Blender runs this file as a script, outside its package
    sys.path.insert(0, str(Path(__file__).parent))
    from convert import lamps, materials, world


def show_what_renders(layer: Any) -> None:
    """Python can ask only what the viewport evaluates, so this makes that follow the render."""
    for block in [*bpy.data.objects, *bpy.data.collections]:
        block.hide_viewport = block.hide_render
    for item in bpy.data.objects:
        item.show_instancer_for_viewport = item.show_instancer_for_render
        for modifier in item.modifiers:
            modifier.show_viewport = modifier.show_render
            if modifier.type in ("SUBSURF", "MULTIRES"):
                modifier.levels = modifier.render_levels
    for particles in bpy.data.particles:
        particles.display_method, particles.display_percentage = "RENDER", 100
    pending = [layer.layer_collection]
    for collection in pending:
        collection.hide_viewport = False
        pending += collection.children


def settings_of(instance: Any, requested: dict[str, Any]) -> dict[str, Any]:
    """The glTF extras of an instance: its own, over those of its instancer and of their parents."""
    owners = []
    for item in instance.object, instance.parent:
        item = item and item.original
        while item:
            owners.append(item)
            item = item.parent
    extras: dict[str, Any] = {}
    for item in reversed(owners):
        extras.update(requested.get(item.name_full, {}))
    own = owners[0]
    extras = {**{key: value for key, value in own.items() if isinstance(value, (int, float, str))},
              **extras}
    if not own.visible_shadow:
        extras["cast_shadows"] = False
    return extras


def is_sheared(matrix: Any) -> bool:
    rebuilt = Matrix.LocRotScale(*matrix.decompose())
    return any((a - b).length > 1e-4 * a.length for a, b in zip(matrix.col, rebuilt.col))


def collect(depsgraph: Any, requested: dict[str, Any], metres: float,
            document: dict[str, Any]) -> list[tuple[str, Any, Any, dict[str, Any]]]:
    """Adds the lamps to the scene file. Returns the name, data, matrix and extras of each node."""
    nodes = []
    meshes: dict[Any, Any] = {}
    for instance in depsgraph.object_instances:
        item = instance.object
        if not instance.show_self or item.type not in ("MESH", "LIGHT", "CAMERA"):
            continue
        parent = item.parent
        if not instance.is_instance and parent and parent.instance_type in ("VERTS", "FACES"):
            continue  # a render shows only its instances
        extras = settings_of(instance, requested)
        matrix = instance.matrix_world.copy()
        if item.type == "CAMERA":
            nodes.append((item.name, item.original.data, matrix.normalized(), extras))
        elif item.type == "MESH" and item.data.polygons:
            key = (item.data.as_pointer(), *(slot.name for slot in item.material_slots))
            if key not in meshes:
                # Keeping all layers evaluates the object again, which suits only its own mesh.
                own = item.original.type == "MESH" and (
                    item.original.evaluated_get(depsgraph).data == item.data)
                meshes[key] = bpy.data.meshes.new_from_object(
                    item, preserve_all_data_layers=own, depsgraph=depsgraph)
            nodes.append((item.name, meshes[key], matrix, extras))
        elif item.type == "LIGHT" and not extras.get("exclude"):
            if item.data.type != "AREA":
                listed = document["lamps"]
                listed.append(lamps.describe(item, matrix, metres, len(listed)))
            elif shape := lamps.make_area(item, matrix, document["materials"]):
                unseen = {"area_lamp": True, "cast_shadows": False, "shadows_only": True}
                nodes.append((item.name, shape, Matrix.Translation(matrix.translation), unseen))
    return nodes


def add_node(scene: Any, name: str, data: Any, matrix: Any, metres: float) -> Any:
    if isinstance(data, bpy.types.Camera):
        matrix.translation *= metres
        data = data.copy()
        for key in "clip_start", "clip_end", "ortho_scale":
            setattr(data, key, metres * getattr(data, key))
    elif is_sheared(matrix := Matrix.Scale(metres, 4) @ matrix):  # which a glTF node cannot be
        data = data.copy()
        data.transform(matrix)
        if matrix.is_negative:
            data.flip_normals()
        matrix = Matrix()
    item = bpy.data.objects.new(name, data)
    item.matrix_world = matrix
    scene.collection.objects.link(item)
    return item


def main() -> None:
    request = json.loads(Path("request.json").read_text())
    scene = bpy.data.scenes[request["scene"]]
    window = bpy.context.window_manager.windows[0]
    window.scene, window.view_layer = scene, scene.view_layers[request["view_layer"]]
    show_what_renders(window.view_layer)
    scene.render.simplify_subdivision = scene.render.simplify_subdivision_render
    metres = scene.unit_settings.scale_length
    document = {"version": 1, "models": [{"file": "scene.glb", "name": scene.name}], "lamps": [],
                "materials": {}}
    nodes = collect(bpy.context.evaluated_depsgraph_get(), request["objects"], metres, document)
    if not any(isinstance(data, bpy.types.Mesh) for _, data, _, _ in nodes):
        raise ValueError("the scene has no mesh that a render would show")

    flat = bpy.data.scenes.new("flat")
    flat.render.resolution_x = scene.render.resolution_x
    flat.render.resolution_y = scene.render.resolution_y
    camera = scene.camera and scene.camera.name
    for number, item in enumerate(list(bpy.data.objects)):
        if not item.library:
            item.name = f"~{number}"  # so that its stand-in can have its name
    for name, data, matrix, extras in nodes:
        if isinstance(data, bpy.types.Mesh) or name == camera:
            item = add_node(flat, name, data, matrix, metres)
            for key, value in extras.items():
                item[key] = value
    for material in {slot.material for item in flat.objects for slot in item.material_slots}:
        materials.make_exportable(material)
    window.scene = flat
    bpy.ops.export_scene.gltf(filepath=str(Path("scene.glb").absolute()), use_active_scene=True,
                              export_extras=True, export_cameras=True, export_animations=False)
    if sky := world.describe(scene.world):
        document["sky"] = sky
    Path("scene.json").write_text(json.dumps(document))


try:
    main()
except Exception as error:
    print(f"exitance: the export failed: {str(error).strip().splitlines()[-1]}", file=sys.stderr)
    raise
