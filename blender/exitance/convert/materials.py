"""Blender's exporter knows only the Principled BSDF, and writes any other shader as white metal."""
from typing import Any

from . import feeder, surface_of, warn

# For each plain shader: the input that takes its colour, and the other values. An input that
# Blender 4.0 renamed has both names.
SPECULAR, TRANSMISSION = "Specular IOR Level|Specular", "Transmission Weight|Transmission"
EQUIVALENTS: dict[str, tuple[str, dict[str, Any]]] = {
    "BSDF_DIFFUSE": ("Base Color", {"Roughness": 1, SPECULAR: 0}),
    "BSDF_GLOSSY": ("Base Color", {"Metallic": 1}),
    "BSDF_GLASS": ("Base Color", {TRANSMISSION: 1}),
    "EMISSION": ("Emission Color|Emission", {"Base Color": (0, 0, 0, 1), "Roughness": 1}),
}
CARRIED = {"Roughness": "Roughness", "IOR": "IOR", "Normal": "Normal",
           "Strength": "Emission Strength"}
EXPORTED_COLORS = ("TEX_IMAGE", "RGB", "MIX", "MIX_RGB", "VERTEX_COLOR", "ATTRIBUTE")


def input_of(node: Any, names: str) -> Any:
    return next(node.inputs[name] for name in names.split("|") if name in node.inputs)


def replace_shader(tree: Any, shader: Any) -> Any:
    principled = tree.nodes.new("ShaderNodeBsdfPrincipled")
    color, values = EQUIVALENTS[shader.type]
    for old, new in {"Color": color, **CARRIED}.items():
        if old in shader.inputs and new not in values:
            input_of(principled, new).default_value = shader.inputs[old].default_value
            for link in shader.inputs[old].links:
                tree.links.new(link.from_socket, input_of(principled, new))
    for names, value in values.items():
        input_of(principled, names).default_value = value
    tree.links.new(principled.outputs[0], tree.get_output_node("CYCLES").inputs["Surface"])
    tree.nodes.remove(shader)
    return principled


def make_exportable(material: Any) -> None:
    shader = material and surface_of(material)
    if not shader:
        return
    if shader.type in EQUIVALENTS:
        shader = replace_shader(material.node_tree, shader)
    if shader.type != "BSDF_PRINCIPLED":
        warn(f"the material '{material.name}' mixes or groups shaders, which glTF cannot hold; "
             "use one Principled BSDF")
        return
    for names in "Base Color", "Emission Color|Emission":
        source = feeder(input_of(shader, names))
        if source and source.type not in EXPORTED_COLORS:
            warn(f"the material '{material.name}' takes a colour from the node '{source.name}', "
                 "which glTF cannot hold; bake that to an image")
