"""An edge-avoiding wavelet filter for a lightmap, guided by position, normal and variance."""
import itertools
from collections.abc import Iterator

import numpy as np

from glb import Array

Taps = list[tuple[int, int, Array]]  # Each one's rows and columns away, and its weights.

KERNEL = (1 / 4, 1 / 2, 1 / 4)
LEVELS = 5
CONTRASTS = (2.0, 8.0, 1e9)  # Steps in brightness, in standard deviations, that stop the filter.


def shifted(image: Array, rows: int, columns: int) -> Array:
    return np.roll(image, (rows, columns), (0, 1))


def weighed(image: Array, taps: Taps) -> Array:
    return np.array(sum(weight * shifted(image, i, j) for i, j, weight in taps))


def neighbours(position: Array, normal: Array, step: int) -> Taps:
    """Weights are 0 across a crease, a step in depth or a gap between charts."""
    sides = ((0, 1), (0, -1), (1, 0), (-1, 0))
    gaps = np.sort([np.linalg.norm(shifted(position, *to) - position, axis=2) for to in sides], 0)
    texel = np.maximum(gaps[1], np.median(gaps[1][gaps[1] > 0]) / 2)
    taps = []
    for (i, a), (j, b) in itertools.product(enumerate(KERNEL, -1), repeat=2):
        offset = shifted(position, i * step, j * step) - position
        near = np.linalg.norm(offset, axis=2) <= 3 * step * texel
        level = np.abs((offset * normal).sum(2)) <= 0.3 * step * texel
        facing = np.clip((shifted(normal, i * step, j * step) * normal).sum(2), 0, 1) ** 32
        weight = facing * near * level if i or j else np.ones_like(facing)
        taps.append((i * step, j * step, np.float32(a * b) * weight))
    return taps


def levels_for(position: Array, normal: Array) -> list[Taps]:
    return [neighbours(position, normal, 2**level) for level in range(LEVELS)]


def filtered(light: Array, levels: list[Taps]) -> Iterator[Array]:
    """The image itself, then the filter's result at each contrast and width."""
    yield light
    total = sum(weight for *_, weight in levels[0])
    mean, square = (weighed(light.sum(2) ** n, levels[0]) / total for n in (1, 2))
    for contrast in CONTRASTS:
        image, variance = light, np.maximum(square - mean**2, 0)
        for taps in levels:
            grey = image.sum(2)
            spread = contrast * np.sqrt(weighed(variance, levels[0]) / total) + 1e-12
            kept = [(i, j, w * np.exp(-np.abs(shifted(grey, i, j) - grey) / spread))
                    for i, j, w in taps]
            share = np.array(sum(w for *_, w in kept))
            image = weighed(image, [(i, j, (w / share)[..., None]) for i, j, w in kept])
            variance = weighed(variance, [(i, j, (w / share) ** 2) for i, j, w in kept])
            yield image
