"""Usage: blender -b --python-exit-code 1 --python blender_addon.py -- ZIP COMMAND CASE

Installs the add-on where BLENDER_USER_SCRIPTS says, and runs one of the cases at the end.
"""
import importlib
import math
import runpy
import sys
import time
from pathlib import Path
from typing import Any

import bpy
import numpy

archive, command, case = sys.argv[sys.argv.index("--") + 1:]
room = runpy.run_path(str(Path(__file__).parents[2] / "examples/blender/room.py"))
WIDTH, HEIGHT, BLOCK = 48, 32, 8


def set_up() -> Any:
    bpy.ops.preferences.addon_install(filepath=archive)
    bpy.ops.preferences.addon_enable(module="exitance")
    bpy.context.preferences.addons["exitance"].preferences.command = command
    room["build"]()
    scene = bpy.context.scene
    scene.exitance.folder = str(Path("my bake").absolute())
    scene.exitance.resolution, scene.exitance.quality = 256, "draft"
    scene.exitance.options = "--threads 1"
    return scene


def render(scene: Any, samples: int, name: str) -> Any:
    """The means of squares of pixels."""
    scene.render.engine, scene.render.threads_mode, scene.render.threads = "CYCLES", "FIXED", 1
    scene.render.resolution_x, scene.render.resolution_y = WIDTH, HEIGHT
    scene.render.film_transparent = True  # the sky would outweigh the surfaces
    cycles = scene.cycles
    cycles.samples, cycles.use_adaptive_sampling, cycles.use_denoising = samples, False, False
    cycles.max_bounces = cycles.diffuse_bounces = 32
    cycles.sample_clamp_indirect = cycles.light_sampling_threshold = 0
    scene.render.image_settings.file_format = "OPEN_EXR"
    scene.render.filepath = str(Path(f"{name}.exr").absolute())
    bpy.ops.render.render(write_still=True, scene=scene.name)
    image = bpy.data.images.load(scene.render.filepath)
    pixels = numpy.array(image.pixels[:]).reshape(HEIGHT // BLOCK, BLOCK, WIDTH // BLOCK, BLOCK, 4)
    bpy.data.images.remove(image)
    return pixels.mean((1, 3))[..., :3]


def census() -> Any:
    kinds = ("scenes", "objects", "meshes", "materials", "lights", "cameras", "images", "worlds")
    return ([sorted(getattr(bpy.data, kind).keys()) for kind in kinds],
            [(len(mesh.vertices), len(mesh.uv_layers)) for mesh in bpy.data.meshes],
            [len(each.node_tree.nodes) for each in bpy.data.materials if each.node_tree],
            [(item.hide_viewport, item.hide_render) for item in bpy.data.objects])


def compare_with_cycles(scene: Any, samples: int) -> None:
    truth = render(scene, samples, "cycles")
    before = census()
    assert bpy.ops.exitance.bake() == {"FINISHED"}
    assert not importlib.import_module("exitance.operators").state.messages
    baked = bpy.context.window.scene
    assert baked != scene
    shown = render(baked, 16, "baked")
    off = abs(shown - truth).sum() / truth.sum()
    print(f"In Blender {bpy.app.version_string}, {case} differs from Cycles by {100 * off:.2f} %, "
          f"and is {100 * (shown.sum() / truth.sum() - 1):+.2f} % brighter")
    assert off < 0.03
    bpy.ops.exitance.remove()
    assert bpy.context.window.scene == scene and census() == before


def the_room() -> None:
    compare_with_cycles(set_up(), 256)


def an_awkward_scene() -> None:
    """Centimetres, other kinds of lamp, a turned sky, an instance, and things that are hidden."""
    scene = set_up()
    scene.unit_settings.scale_length = 0.01
    scene.exitance.options += " --keep-instances"
    objects, add = bpy.data.objects, room["add"]
    objects["Ceiling"].hide_render = objects["Sun"].hide_render = True
    objects["Green wall"].hide_viewport = True
    objects["Table top"].visible_shadow = objects["Table top"].visible_diffuse = False
    objects["Stool"].modifiers.new("Row", "ARRAY").relative_offset_displace = (0, -2, 0)
    objects["Stool"].modifiers["Row"].show_viewport = False
    objects["Floor"].exitance.texel_scale = 2
    sign = add("Sign", bpy.data.curves.new("Sign", "FONT"), (-1.5, 1.9, 1.5), (90, 0, 0)).data
    sign.body, sign.extrude, sign.resolution_u = "Hi", 0.05, 2
    sign.materials.append(bpy.data.materials["Red"])
    add("Twin", objects["Table foot"].data, (-0.6, -1.2, 0))
    panel = objects["Panel"]
    panel.data.shape, panel.scale, panel.location.z = "ELLIPSE", (-2, 1, 1), 2

    glowing = objects["Stool"].data.materials[0] = bpy.data.materials.new("Glowing")
    glowing.use_nodes = True
    inputs = glowing.node_tree.nodes["Principled BSDF"].inputs
    inputs["Base Color"].default_value = (0.1, 0.1, 0.1, 1)
    (inputs.get("Emission Color") or inputs["Emission"]).default_value = (0.1, 0.3, 0.05, 1)
    inputs["Emission Strength"].default_value = 4

    kit = bpy.data.collections.new("Kit")
    bulb = bpy.data.objects.new("Bulb", bpy.data.lights.new("Bulb", "POINT"))
    bulb.data.energy, bulb.data.shadow_soft_size, bulb.data.color = 40, 0.1, (1, 0.3, 0.2)
    kit.objects.link(bulb)
    holder = add("Holder", None, (1.2, 0.8, 1.8))
    holder.instance_type, holder.instance_collection = "COLLECTION", kit
    spot = add("Spot", bpy.data.lights.new("Spot", "SPOT"), (0, -1, 1.5), (90, 0, 10)).data
    spot.energy, spot.spot_size, spot.spot_blend, spot.shadow_soft_size = 300, 0.9, 0.8, 0.02

    nodes, link = scene.world.node_tree.nodes, scene.world.node_tree.links.new
    mapping = nodes.new("ShaderNodeMapping")
    mapping.inputs["Rotation"].default_value = (0, 0, math.radians(50))
    link(nodes.new("ShaderNodeTexCoord").outputs["Generated"], mapping.inputs["Vector"])
    link(mapping.outputs[0], nodes["Environment Texture"].inputs["Vector"])
    compare_with_cycles(scene, 128)


def a_profile_and_a_world_of_nodes() -> None:
    """A lamp whose four sides differ, under a sky that only Cycles can work out."""
    scene = set_up()
    bpy.data.batch_remove([bpy.data.objects[name] for name in ("Sun", "Panel", "Ceiling")])
    lamp = room["add"]("Lamp", bpy.data.lights.new("Lamp", "POINT"), (0, 0.5, 1.8), (0, 0, 20)).data
    lamp.energy, lamp.shadow_soft_size, lamp.use_nodes = 30, 0.02, True
    profile = lamp.node_tree.nodes.new("ShaderNodeTexIES")
    profile.ies = bpy.data.texts.new("lamp.ies")
    down, around = (numpy.radians(range(0, end + 1, 10)) for end in (180, 360))
    candela = (1.1 + numpy.outer(numpy.sin(around + 0.7), numpy.sin(down))) * (80 - 19 * down)
    rows = [" ".join(f"{value:.2f}" for value in row) for row in candela]
    profile.ies.write("\n".join([
        "IESNA:LM-63-2002", "TILT=NONE", "1 -1 1 19 37 1 2 0 0 0", "1 1 0",
        *(" ".join(map(str, range(0, end + 1, 10))) for end in (180, 360)), *rows, ""]))
    tree = lamp.node_tree
    tree.links.new(profile.outputs[0], tree.nodes["Emission"].inputs["Strength"])
    nodes, link = scene.world.node_tree.nodes, scene.world.node_tree.links.new
    gamma = nodes.new("ShaderNodeGamma")
    gamma.inputs["Gamma"].default_value = 1.5
    link(nodes["Environment Texture"].outputs[0], gamma.inputs[0])
    link(gamma.outputs[0], nodes["Background"].inputs["Color"])
    compare_with_cycles(scene, 128)


def failing_and_cancelling() -> None:
    scene = set_up()
    jobs = importlib.import_module("exitance.job")
    scene.exitance.options = "--sead 1"
    before = census()
    try:
        bpy.ops.exitance.bake()
        raise AssertionError("a wrong option was taken")
    except RuntimeError as error:
        assert "--seed" in str(error), error

    scene.exitance.options, scene.exitance.quality = "--threads 1", "high"
    scene.exitance.resolution = 1024
    job = jobs.Job(bpy.context, scene)
    while "%" not in job.status:
        assert not job.poll()
        time.sleep(0.02)
    job.close()
    assert not list(Path("my bake").glob("*")) and census() == before


{"room": the_room, "awkward": an_awkward_scene, "nodes": a_profile_and_a_world_of_nodes,
 "failing": failing_and_cancelling}[case]()
