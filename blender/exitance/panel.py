"""The one panel, in the 3D viewport's sidebar."""
import textwrap
from typing import Any

import bpy

from . import result
from .operators import state

CHARACTER_PIXELS = 7


def draw_messages(layout: Any, context: Any) -> None:
    width = max(20, int(context.region.width / context.preferences.system.ui_scale
                        / CHARACTER_PIXELS) - 8)
    for message in state.messages:
        column = layout.box().column(align=True)
        for number, line in enumerate(textwrap.wrap(message, width)):
            column.label(text=line, icon="BLANK1" if number else "ERROR")


class EXITANCE_PT_bake(bpy.types.Panel):  # type: ignore[misc]
    bl_label = "Exitance"
    bl_category = "Exitance"
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"

    def draw(self, context: Any) -> None:
        layout = self.layout
        layout.use_property_split, layout.use_property_decorate = True, False
        source = result.source_of(context.scene)
        scene = source or context.scene
        for name in "quality", "resolution", "folder", "options":
            layout.prop(scene.exitance, name)

        row = layout.row()
        row.scale_y = 1.5
        if state.job:
            row.operator("exitance.cancel", icon="CANCEL")
            layout.label(text=state.job.status, icon="TIME")
        else:
            row.operator("exitance.bake", icon="RENDER_STILL")
        if result.find(scene):
            row = layout.row(align=True)
            row.operator("exitance.switch", text="Back to Scene" if source else "Show Result")
            row.operator("exitance.remove", text="", icon="TRASH")
        draw_messages(layout, context)

        if context.object and not source:
            box = layout.box()
            box.label(text=context.object.name, icon="OBJECT_DATA")
            if context.object.type != "LIGHT":
                box.prop(context.object.exitance, "texel_scale")
                box.prop(context.object.exitance, "cast_shadows")
            box.prop(context.object.exitance, "exclude")
