#!/usr/bin/python3
"""Writes the models that the example scene files place, beside this script.

Each is about a metre across, stands on y = 0, and is turned from a profile about the Y axis.
"""
import math
from pathlib import Path

# Radius and height, then the normal's outward and upward parts.
Point = tuple[float, float, float, float]


def arc(radius: float, height: float, size: float, start: float, end: float,
        steps: int) -> list[Point]:
    """Part of a circle, between two angles in degrees above the horizontal."""
    angles = (math.radians(start + (end - start) * i / steps) for i in range(steps + 1))
    return [(radius + size * math.cos(a), height + size * math.sin(a), math.cos(a), math.sin(a))
            for a in angles]


def number(value: float) -> str:
    return f"{round(value, 4) + 0.0:g}"


def lathe(name: str, profile: list[Point], sectors: int) -> None:
    lines = [f"o {name}"]
    for radius, height, out, up in profile:
        for sector in range(sectors):
            turn = 2 * math.pi * sector / sectors
            x, z = math.sin(turn), math.cos(turn)
            lines.append("v " + " ".join(map(number, (radius * x, height, radius * z))))
            lines.append("vn " + " ".join(map(number, (out * x, up, out * z))))
    for row in range(len(profile) - 1):
        for sector in range(sectors):
            here, beside = (row * sectors + s % sectors + 1 for s in (sector, sector + 1))
            corners = [here, beside, beside + sectors, here + sectors]
            if profile[row][0] < 1e-6:
                del corners[1]
            elif profile[row + 1][0] < 1e-6:
                del corners[2]
            lines.append("f " + " ".join(f"{c}//{c}" for c in corners))
    Path(__file__).with_name(f"{name}.obj").write_text("\n".join(lines) + "\n")


def block() -> None:
    lines = ["o block"]
    lines += [f"v {x} {y} {z}" for x in (-0.5, 0.5) for y in (0, 1) for z in (-0.5, 0.5)]
    lines += ["f 1 2 4 3", "f 5 7 8 6", "f 1 5 6 2", "f 3 4 8 7", "f 1 3 7 5", "f 2 6 8 4"]
    Path(__file__).with_name("block.obj").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    lathe("ball", arc(0, 0.5, 0.5, -90, 90, 24), 48)
    lathe("ring", arc(0.49, 0.01, 0.01, -180, 0, 2) + arc(0.49, 0.29, 0.01, 0, 180, 2)
          + arc(0.49, 0.01, 0.01, -180, -180, 1)[:1], 96)
    block()
