"""The world, as the scene file's sky: a colour, its own image, or else a panorama by Cycles."""
import math
from pathlib import Path
from typing import Any, Optional

import bpy

from . import feeder, surface_of

# Blender has the middle of a sky image toward +X, and Exitance toward glTF's -Z, which is +Y here.
QUARTER_TURN = -90

# The sun of a Sky Texture needs the wider panorama, to be found by some sixty samples.
PANORAMA_WIDTH, SUNNY_WIDTH, PANORAMA_SAMPLES = 512, 2048, 8


def make_scene() -> Any:
    """A scene that saves linear EXRs."""
    scene = bpy.data.scenes.new("sky")
    settings = scene.render.image_settings
    settings.file_format, settings.color_mode, settings.color_depth = "OPEN_EXR", "RGB", "32"
    scene.render.filepath = str(Path("sky.exr").absolute())
    return scene


def turn_of(texture: Any) -> Optional[float]:
    """Degrees about the vertical by which nodes turn an image; None if they do anything else."""
    socket, turn = texture.inputs["Vector"], 0.0
    mapping = feeder(socket)
    if mapping and mapping.type == "MAPPING":
        place, (x, y, z), scale = (mapping.inputs[key].default_value
                                   for key in ("Location", "Rotation", "Scale"))
        socket = mapping.inputs["Vector"]
        if (any(place) or x or y or tuple(scale) != (1, 1, 1) or not socket.is_linked
                or any(other.is_linked for other in mapping.inputs[1:])):
            return None
        turn = math.degrees(z if mapping.vector_type == "TEXTURE" else -z)
    return turn if not socket.is_linked or socket.links[0].from_socket.name == "Generated" else None


def render_panorama(world: Any) -> None:
    scene = make_scene()
    scene.world, scene.render.engine = world, "CYCLES"
    trees = [world.node_tree, *bpy.data.node_groups]
    sunny = any(node.type == "TEX_SKY" and node.sun_disc for tree in trees for node in tree.nodes)
    scene.render.resolution_x = SUNNY_WIDTH if sunny else PANORAMA_WIDTH
    scene.render.resolution_y = scene.render.resolution_x // 2
    cycles = scene.cycles
    cycles.samples, cycles.use_adaptive_sampling = PANORAMA_SAMPLES, False
    cycles.use_denoising, cycles.pixel_filter_type = False, "BOX"
    world.cycles.sampling_method = "NONE"
    lens = bpy.data.cameras.new("sky")
    lens.type = "PANO"
    (lens if hasattr(lens, "panorama_type") else lens.cycles).panorama_type = "EQUIRECTANGULAR"
    scene.camera = bpy.data.objects.new("sky", lens)
    scene.camera.rotation_euler = (math.pi / 2, 0, 0)
    scene.collection.objects.link(scene.camera)
    # A world may show the camera one sky and light the scene with another. We want the light.
    for link in list(world.node_tree.links):
        if link.from_node.type == "LIGHT_PATH" and link.to_socket.type == "VALUE":
            link.to_socket.default_value = link.from_socket.name == "Is Diffuse Ray"
            world.node_tree.links.remove(link)
    bpy.ops.render.render(write_still=True, scene=scene.name)


def describe(world: Any) -> Optional[dict[str, Any]]:
    if not world:
        return None
    if not world.use_nodes:
        return {"color": list(world.color)}
    shader = surface_of(world)
    if not shader:
        return None
    if shader.type == "BACKGROUND" and not shader.inputs["Strength"].is_linked:
        strength = max(shader.inputs["Strength"].default_value, 0)
        texture = feeder(shader.inputs["Color"])
        if not texture:
            return {"color": shader.inputs["Color"].default_value[:3], "intensity": strength}
        if (texture.type == "TEX_ENVIRONMENT" and texture.projection == "EQUIRECTANGULAR"
                and texture.image and (turn := turn_of(texture)) is not None):
            if texture.image.size[0] == 0:
                raise ValueError(f"the world's image '{texture.image.filepath}' cannot be read")
            scene = make_scene()
            texture.image.save_render(scene.render.filepath, scene=scene)
            return {"image": "sky.exr", "intensity": strength, "rotation": QUARTER_TURN + turn}
    render_panorama(world)
    return {"image": "sky.exr"}
