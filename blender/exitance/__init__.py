"""Bakes the open scene with Exitance, and shows the result in a scene of its own."""
import bpy

from . import operators, panel, settings

bl_info = {
    "name": "Exitance",
    "description": "Bake lightmaps with one button",
    "author": "The Exitance authors",
    "version": (0, 1, 0),
    "blender": (3, 4, 0),
    "location": "3D Viewport > Sidebar > Exitance",
    "category": "Render",
}

CLASSES = (*settings.CLASSES, *operators.CLASSES, panel.EXITANCE_PT_bake)


def register() -> None:
    for kind in CLASSES:
        bpy.utils.register_class(kind)
    bpy.types.Scene.exitance = bpy.props.PointerProperty(type=settings.SceneSettings)
    bpy.types.Object.exitance = bpy.props.PointerProperty(type=settings.ObjectSettings)


def unregister() -> None:
    operators.stop()
    del bpy.types.Scene.exitance, bpy.types.Object.exitance
    for kind in reversed(CLASSES):
        bpy.utils.unregister_class(kind)
