"""The buttons."""
import time
from dataclasses import dataclass, field
from typing import Any, Optional

import bpy

from . import result
from .job import BakeError, Job

POLL_SECONDS = 0.1


@dataclass
class State:
    """What the panel shows: the running bake, and what the last one had to say."""
    job: Optional[Job] = None
    messages: list[str] = field(default_factory=list)


state = State()


def stop() -> None:
    if state.job:
        state.job.close()
    state.job = None


class EXITANCE_OT_bake(bpy.types.Operator):  # type: ignore[misc]
    """Bake the scene's light into lightmaps, and show the result"""
    bl_idname = "exitance.bake"
    bl_label = "Bake"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return state.job is None and context.mode == "OBJECT"

    def _fail(self, error: BakeError) -> set[str]:
        stop()
        state.messages = [str(error)]
        self.report({"ERROR"}, str(error))
        return {"CANCELLED"}

    def _start(self, context: Any) -> set[str]:
        result.leave(context)
        self._scene_name = context.scene.name
        state.messages = []
        try:
            self._job = state.job = Job(context, context.scene)
        except BakeError as error:
            return self._fail(error)
        return {"RUNNING_MODAL"}

    def _step(self, context: Any) -> set[str]:
        if state.job is not self._job:
            return {"CANCELLED"}
        try:
            if not self._job.poll():
                return {"RUNNING_MODAL"}
        except BakeError as error:
            return self._fail(error)
        stop()
        state.messages = self._job.warnings
        for warning in self._job.warnings:
            self.report({"WARNING"}, warning)
        source = bpy.data.scenes.get(self._scene_name, context.scene)
        try:
            result.show(context, source, self._job.folder)
        except RuntimeError as error:
            result.remove(context, source)
            cause = str(error).strip().splitlines()[-1]
            state.messages.append(f"The bake is done, but Blender cannot import it: {cause}")
            self.report({"WARNING"}, state.messages[-1])
        self.report({"INFO"}, f"Baked into {self._job.folder}")
        return {"FINISHED"}

    def execute(self, context: Any) -> set[str]:
        """From a script, it returns only when the bake is done."""
        outcome = self._start(context)
        while "RUNNING_MODAL" in outcome:
            time.sleep(POLL_SECONDS)
            outcome = self._step(context)
        return outcome

    def invoke(self, context: Any, _event: Any) -> set[str]:
        outcome = self._start(context)
        if "RUNNING_MODAL" in outcome:
            manager = context.window_manager
            self._timer = manager.event_timer_add(POLL_SECONDS, window=context.window)
            manager.modal_handler_add(self)
        return outcome

    def modal(self, context: Any, event: Any) -> set[str]:
        if event.type != "TIMER":
            return {"PASS_THROUGH"}
        for area in context.screen.areas:
            for region in area.regions:
                if region.type == "UI":
                    region.tag_redraw()
        # Showing the result would throw the user out of Edit Mode, so that waits.
        waits = context.mode != "OBJECT" and state.job is self._job and self._job.has_ended()
        outcome = {"RUNNING_MODAL"} if waits else self._step(context)
        if "RUNNING_MODAL" in outcome:
            return {"PASS_THROUGH"}
        context.window_manager.event_timer_remove(self._timer)
        return outcome

    def cancel(self, context: Any) -> None:
        """Blender calls this when the file or the window is closed."""
        stop()
        context.window_manager.event_timer_remove(self._timer)


class EXITANCE_OT_cancel(bpy.types.Operator):  # type: ignore[misc]
    """Stop the bake. An earlier one stays as it was"""
    bl_idname = "exitance.cancel"
    bl_label = "Cancel"

    def execute(self, _context: Any) -> set[str]:
        stop()
        return {"FINISHED"}


class EXITANCE_OT_switch(bpy.types.Operator):  # type: ignore[misc]
    """Switch between your scene and the baked copy of it"""
    bl_idname = "exitance.switch"
    bl_label = "Switch"

    def execute(self, context: Any) -> set[str]:
        if result.source_of(context.scene):
            result.leave(context)
        elif baked := result.find(context.scene):
            result.enter(context, baked)
        return {"FINISHED"}


class EXITANCE_OT_remove(bpy.types.Operator):  # type: ignore[misc]
    """Take the baked copy out of this file. The bake's folder stays"""
    bl_idname = "exitance.remove"
    bl_label = "Remove Result"
    bl_options = {"UNDO"}

    def execute(self, context: Any) -> set[str]:
        result.remove(context, result.source_of(context.scene) or context.scene)
        return {"FINISHED"}


CLASSES = (EXITANCE_OT_bake, EXITANCE_OT_cancel, EXITANCE_OT_switch, EXITANCE_OT_remove)
