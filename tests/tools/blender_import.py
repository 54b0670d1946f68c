"""Usage: blender -b --python-exit-code 1 --python blender_import.py -- FOLDER...

Imports each bake's scene.glb, and checks its triangles and UV maps against the report.
"""
import importlib
import json
import sys
from pathlib import Path

bpy = importlib.import_module("bpy")
# The importer of Blender 3.4 uses a name that NumPy 1.24 dropped.
vars(importlib.import_module("numpy")).setdefault("bool", bool)

for folder in map(Path, sys.argv[sys.argv.index("--") + 1:]):
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=str(folder / "scene.glb"))
    meshes = [item.data for item in bpy.context.scene.objects if item.type == "MESH"]
    report = json.loads((folder / "report.json").read_text())
    scene, bake = report["scene"], report["bake"]
    written = scene["triangles"] + bake["added_triangles"] + bake["back_triangles"]
    triangles = sum(len(mesh.polygons) for mesh in meshes)
    assert 0 <= written - triangles <= scene["degenerate_triangles"], folder
    assert all(len(mesh.uv_layers) >= 2 for mesh in meshes), folder
