"""The nodes that show a lightmap on an imported material."""
import math
from typing import Any


def add(tree: Any, kind: str, *sources: Any, **settings: Any) -> Any:
    """Adds a node whose inputs are sockets or values, and returns its first output."""
    node = tree.nodes.new("ShaderNode" + kind)
    node.location = 180 * len(tree.nodes) - 5000, 800
    for key, value in settings.items():
        setattr(node, key, value)
    for source, socket in zip(sources, node.inputs):
        if hasattr(source, "links"):
            tree.links.new(source, socket)
        else:
            socket.default_value = source
    return node.outputs[0]


def take(tree: Any, socket: Any) -> Any:
    """What an input gets: the socket that feeds it, which is then unlinked, or its own value."""
    if not socket.is_linked:
        return socket.default_value[:3] if socket.type == "RGBA" else socket.default_value
    source = socket.links[0].from_socket
    tree.links.remove(socket.links[0])
    return source


def read_page(tree: Any, page: Any, uv_name: str, rectangle: Any) -> Any:
    """Bilinear filtering from four texels. The viewport's own would add mipmaps, which bleed."""
    def vector(operation: str, *sources: Any) -> Any:
        return add(tree, "VectorMath", *sources, operation=operation)

    across, down, left, top = rectangle
    side = page.size[0]
    bottom = 1 - down - top  # Blender's v runs upward
    place = vector("MULTIPLY_ADD", add(tree, "UVMap", uv_map=uv_name),
                   (side * across, side * down, 0), (side * left - 0.5, side * bottom - 0.5, 0))
    corner = vector("FLOOR", place)
    shares = add(tree, "SeparateXYZ", vector("FRACTION", place)).node.outputs

    def texel(x: int, y: int) -> Any:
        centre = vector("MULTIPLY_ADD", corner, (1 / side, 1 / side, 0),
                        ((x + 0.5) / side, (y + 0.5) / side, 0))
        return add(tree, "TexImage", centre, image=page, interpolation="Closest",
                   extension="EXTEND")

    def blend(first: Any, second: Any, share: Any) -> Any:
        return vector("MULTIPLY_ADD", vector("SUBTRACT", second, first), share, first)

    lower, upper = (blend(texel(0, y), texel(1, y), shares["X"]) for y in (0, 1))
    return blend(lower, upper, shares["Y"])


def light_material(material: Any, page: Any, unit: float, uv_name: str, rectangle: Any) -> None:
    """Makes a surface emit its base colour x irradiance / pi, and reflect nothing. Glass stays."""
    tree = material.node_tree
    surface = next((node for node in tree.nodes if node.type == "BSDF_PRINCIPLED"), None)
    if not surface:
        return
    inputs = surface.inputs
    if (inputs.get("Transmission Weight") or inputs["Transmission"]).default_value > 0:
        return
    color = add(tree, "VectorMath", read_page(tree, page, uv_name, rectangle),
                take(tree, inputs["Base Color"]), operation="MULTIPLY")
    inputs["Base Color"].default_value = (0, 0, 0, 1)
    for socket in inputs["Metallic"], inputs.get("Specular IOR Level") or inputs["Specular"]:
        take(tree, socket)
        socket.default_value = 0
    alpha = inputs["Alpha"]
    coverage = alpha.links[0].from_socket if alpha.is_linked else alpha.default_value
    strength = add(tree, "Math", unit / math.pi, coverage, operation="MULTIPLY")
    targets = [link.to_socket for link in surface.outputs[0].links]
    both = add(tree, "AddShader", surface.outputs[0], add(tree, "Emission", color, strength))
    for target in targets:
        tree.links.new(both, target)
