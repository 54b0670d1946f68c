"""Lamps, with the strengths and shapes that Cycles gives them."""
import math
from pathlib import Path
from typing import Any

import bpy
from mathutils import Vector

from . import feeder, surface_of, warn

# Cycles turns the candela of an IES file into watts at this luminous efficacy.
LUMENS_A_WATT = 177.83
DISC_CORNERS = 16
SPOT_STEPS = 32


def y_up(vector: Any) -> list[float]:
    return [vector.x, vector.z, -vector.y]


def read_light(item: Any) -> tuple[list[float], Any]:
    """The lamp's colour x its strength, and its IES Texture node or None."""
    lamp = item.data
    color = Vector(lamp.color) * lamp.energy * 2 ** getattr(lamp, "exposure", 0)
    if getattr(lamp, "use_temperature", False):
        color *= Vector(lamp.temperature_color)
    shader, profile = surface_of(lamp), None
    if shader and shader.type == "EMISSION":
        profile = feeder(shader.inputs["Strength"])
        plain = not shader.inputs["Color"].is_linked
        if profile and (profile.type != "TEX_IES" or lamp.type not in ("POINT", "SPOT")):
            plain, profile = False, None
        color *= Vector(shader.inputs["Color"].default_value[:3])
        color *= (profile or shader).inputs["Strength"].default_value
    else:
        plain = not shader
    if not plain:
        warn(f"the nodes of the lamp '{item.name}' are left out, but for plain values and IES")
    if min(color) < 0:
        warn(f"the lamp '{item.name}' has negative light, which is left out")
    return [max(channel, 0) for channel in color], profile


def write_spot_profile(lamp: Any, path: Path) -> None:
    """Cycles fades a spot by a smooth step, and glTF by a square. A profile can follow Cycles."""
    rim = math.cos(lamp.spot_size / 2)
    steps = [1 - i / SPOT_STEPS for i in range(SPOT_STEPS + 1)]
    rows = {0.0: 1.0}
    for step in steps:
        cosine = min(rim + (1 - rim) * lamp.spot_blend * step, 1)
        rows[round(math.degrees(math.acos(cosine)), 4)] = step * step * (3 - 2 * step)
    rows[180.0] = 0
    angles, values = (" ".join(map(str, column)) for column in zip(*rows.items()))
    path.write_text(f"IESNA:LM-63-2002\nTILT=NONE\n1 -1 1 {len(rows)} 1 1 2 0 0 0\n1 1 0\n"
                    f"{angles}\n0\n{values}\n")


def mirror_profile(text: str) -> str:
    """Cycles runs an IES file's horizontal angles clockwise from above, and Exitance the other way.

    A file that is not understood comes back as it is, for Exitance to say what is wrong with it.
    """
    try:
        tilt, _, rest = text[text.index("TILT="):].partition("\n")
        numbers = rest.replace(",", " ").split()
        if "INCLUDE" in tilt:
            numbers = numbers[2 + 2 * int(numbers[1]):]
        down, around = int(float(numbers[3])), int(float(numbers[4]))
        first = 13 + down + around
        angles = [float(angle) for angle in numbers[13 + down:first]]
        rows = [numbers[first + i * down:first + (i + 1) * down] for i in range(around)]
        if angles[-1] <= 180:  # it is its own mirror image
            return text
    except (ValueError, IndexError):
        return text
    if angles[0] == 0 and angles[-1] < 360:
        angles, rows = [*angles, 360], [*rows, rows[0]]
    numbers[4] = str(len(angles))
    lines = [numbers[:13 + down], [str(360 - angle) for angle in angles[::-1]], *rows[::-1]]
    return "\n".join(["IESNA:LM-63-2002", "TILT=NONE", *map(" ".join, lines), ""])


def describe(item: Any, matrix: Any, metres: float, number: int) -> dict[str, Any]:
    """The scene file's entry for a point, spot or sun."""
    lamp = item.data
    color, profile = read_light(item)
    axes = matrix.to_3x3().normalized()
    entry = {"name": item.name, "type": lamp.type.lower(), "color": color,
             "position": y_up(matrix.translation * metres), "direction": y_up(-axes.col[2])}
    if lamp.type == "SUN":
        return {**entry, "angle": math.degrees(lamp.angle)}
    # Cycles measures distance in Blender's units, whatever those stand for.
    size = lamp.shadow_soft_size
    surface = 1 if getattr(lamp, "normalize", True) else 4 * math.pi * size * size or 4
    entry.update(intensity=surface * metres * metres / (4 * math.pi), radius=size * metres)
    path = Path(f"lamp_{number}.ies")
    if lamp.type == "SPOT":
        entry["outer_angle"] = math.degrees(lamp.spot_size / 2)
        entry["inner_angle"] = 0.999 * entry["outer_angle"]
    if profile:
        if profile.mode == "INTERNAL":
            text = profile.ies.as_string() if profile.ies else ""
        else:
            source = bpy.path.abspath(profile.filepath, library=lamp.library)
            text = Path(source).read_text("latin-1")
        path.write_text(mirror_profile(text), "latin-1", "replace")
        entry["intensity"] *= 4 * math.pi / LUMENS_A_WATT
        entry.update(ies=path.name, up=y_up(axes.col[0]))
    elif lamp.type == "SPOT" and lamp.spot_blend > 0.001:
        write_spot_profile(lamp, path)
        entry["ies"] = path.name
    return entry


def make_area(item: Any, matrix: Any, materials: dict[str, Any]) -> Any:
    """A mesh in the shape of an area lamp, about its middle, whose material joins `materials`.

    None if it has no area.
    """
    lamp = item.data
    axes = matrix.to_3x3()
    across = axes.col[0] * lamp.size / 2
    up = axes.col[1] * (lamp.size_y if lamp.shape in ("RECTANGLE", "ELLIPSE") else lamp.size) / 2
    if across.cross(up).dot(axes.col[2]) > 0:  # it shines along -Z, even if it is mirrored
        up = -up
    is_round = lamp.shape in ("DISK", "ELLIPSE")
    area = across.cross(up).length * (math.pi if is_round else 4)
    if area == 0:
        return None
    count = DISC_CORNERS if is_round else 4
    turn = 2 * math.pi / count
    reach = math.sqrt(turn / math.sin(turn) if is_round else 2)  # which keeps the area
    corners = [reach * (math.cos(turn * (i + 0.5)) * across + math.sin(turn * (i + 0.5)) * up)
               for i in range(count)]
    if lamp.spread < 0.99 * math.pi:
        warn(f"the area lamp '{item.name}' is baked with a spread of 180 degrees")
    # Before 4.0, Cycles gave an area lamp a quarter where 1 / pi is right.
    radiance = (1 / math.pi if bpy.app.version >= (4, 0) else 1 / 4) / (
        area if getattr(lamp, "normalize", True) else 1)
    material = bpy.data.materials.new(f"{item.name[:40]} (lamp)")
    materials[material.name] = {
        "emission": [radiance * channel for channel in read_light(item)[0]], "base_color": 0,
        "metallic": 0, "roughness": 1, "double_sided": False, "light_group": item.name}
    mesh = bpy.data.meshes.new(item.name)
    mesh.from_pydata(corners, [], [range(count)])
    mesh.materials.append(material)
    return mesh
