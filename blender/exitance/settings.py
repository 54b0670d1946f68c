"""What the user can set: for the add-on, for a scene, and for each object."""
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty

# From 4.5, a path must say that it may start with "//".
RELATIVE = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5) else set()


def declare(name: str, base: type, properties: dict[str, Any], **members: Any) -> Any:
    """Blender reads properties from a class's annotations, where a type checker expects types."""
    return type(name, (base,), {"__annotations__": properties, **members})


Preferences = declare("ExitancePreferences", bpy.types.AddonPreferences, {
    "command": StringProperty(
        name="Command", subtype="FILE_PATH", default="exitance",
        description="The exitance program: its name if it is installed, or else its path"),
}, bl_idname=str(__package__))
Preferences.draw = lambda self, _context: self.layout.prop(self, "command")

SceneSettings = declare("ExitanceSceneSettings", bpy.types.PropertyGroup, {
    "folder": StringProperty(
        name="Folder", subtype="DIR_PATH", default="//baked", options=RELATIVE,
        description="Where scene.glb and the lightmaps are written"),
    "quality": EnumProperty(name="Quality", default="standard", items=[
        ("draft", "Draft", "For trying things out"),
        ("standard", "Standard", "About four times as long as a draft"),
        ("high", "High", "About four times as long again"),
    ]),
    "resolution": IntProperty(
        name="Resolution", default=0, min=0, max=16384, soft_max=4096,
        description="Texels along a side of the lightmap. 0 is 1024, or more if the scene needs"),
    "options": StringProperty(
        name="Options", description="Further options of 'exitance bake', such as --encoding ktx2"),
})

ObjectSettings = declare("ExitanceObjectSettings", bpy.types.PropertyGroup, {
    "texel_scale": FloatProperty(
        name="Texel Scale", default=1, min=0.01, max=100, soft_max=8,
        description="2 gives this object twice as many texels along each metre"),
    "cast_shadows": BoolProperty(
        name="Cast Shadows", default=True,
        description="Turn off for a bulb or a decal: it gets a lightmap, but light passes it"),
    "exclude": BoolProperty(
        name="Exclude", description="Leave it out of the bake, but keep it in scene.glb"),
})

CLASSES = (Preferences, SceneSettings, ObjectSettings)


def extras_of(item: Any) -> dict[str, Any]:
    """An object's settings as glTF extras, without those that are at their defaults."""
    ours = item.exitance
    return {key: getattr(ours, key) for key in ObjectSettings.__annotations__
            if getattr(ours, key) != ours.bl_rna.properties[key].default}
