#!/usr/bin/python3
"""Repeats the figures of docs/performance.md, and writes a CSV file and a plot for each part.

figures.py [--build DIR] [--output DIR] [--case DIR]... [PART]...

The parts are quality, threads, rays, lamps, scale, town, farm and race; the default is all of
them. The cases default to those in bench/cases. Run it on an idle machine.
"""
import argparse
import csv
import json
import math
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import matplotlib.figure
import numpy as np

import race as cycles_race
import town as scenes
from glb import Json
from score import read_exr, score

HERE = os.path.dirname(os.path.abspath(__file__))
TOWN = ["--sky", "0.25,0.35,0.55", "--sun", "1,2,0.6:5,4.6,4"]
MEBIBYTE = 1 << 20

# What each part's plot shows.
AXES = {
    "quality": "Mean error against the reference (%)",
    "threads": "Time on one thread over time on two",
    "rays": "Rays a second, as a share of bare Embree's on the same packets (%)",
    "lamps": "Time (s)",
    "scale": "Processor time, over that of a tenth of the size",
    "town": "Peak memory (MiB)",
    "farm": "Time on one rank over time on two",
    "race": "Error of denoised Cycles in its longest run, over ours",
}


@dataclass
class Bench:
    build: str
    cases: list[str]
    work: str

    def bake(self, scene: str, flags: Sequence[str], launcher: Sequence[str] = ()) -> Json:
        """The report, with the whole process's seconds and peak memory. The median of five runs
        counts if they take under two seconds, and of three if under twenty."""
        command = [*launcher, f"{self.build}/exitance", "bake", scene, "-q", "-o", self.out, *flags]
        runs: list[Json] = []
        while not runs or runs[0]["seconds"] < (20 if len(runs) < 3 else 2 if len(runs) < 5 else 0):
            start = time.perf_counter()
            _, status, usage = os.wait4(os.spawnvp(os.P_NOWAIT, command[0], command), 0)
            seconds = time.perf_counter() - start
            if status != 0:
                raise SystemExit(f"figures: {' '.join(command)} failed")
            with open(f"{self.out}/report.json") as file:
                runs.append({**json.load(file), "seconds": seconds, "MiB": usage.ru_maxrss / 1024})
            runs[-1]["CPU seconds"] = usage.ru_utime + usage.ru_stime
        return sorted(runs, key=lambda run: float(run["seconds"]))[len(runs) // 2]

    def bake_case(self, case: str, flags: Sequence[str] = (), launcher: Sequence[str] = ()) -> Json:
        return self.bake(f"{case}/scene.glb", [*cycles_race.case_flags(case), *flags], launcher)

    def seed_noise(self, bake: Callable[[list[str]], Json]) -> tuple[Json, float]:
        """A report, and the standard error that a second seed shows, as the report measures it."""
        images = []
        for seed in "10":
            report = bake(["--seed", seed])
            images.append(read_exr(f"{self.out}/lightmap_0.exr").sum(2))
        a, b = (image[images[0] > 0] for image in images)
        return report, 50 * math.sqrt(math.pi) * (np.abs(a - b) / (a + np.median(a) / 10)).mean()

    @property
    def out(self) -> str:
        return f"{self.work}/bake"


def name_of(case: str) -> str:
    return os.path.basename(os.path.normpath(case))


def quality(bench: Bench) -> Iterator[Json]:
    for case in bench.cases:
        for level in "draft", "standard", "high":
            if level == "standard":
                report, noise = bench.seed_noise(lambda seed: bench.bake_case(case, seed))
            else:
                report, noise = bench.bake_case(case, ["--quality", level]), math.nan
            found = score(case, bench.out)
            yield {
                "what": f"{name_of(case)} {level}",
                "error": found["error"],
                **{key: found[key] for key in ("bias", "coverage", "missing")},
                "focus": found.get("focus", {}).get("error", ""),
                "noise": noise,
                "estimate": 100 * report["bake"]["error"],
                **{key: report[key] for key in ("seconds", "MiB")},
            }


def threads(bench: Bench) -> Iterator[Json]:
    """The counts take turns, so that a slow spell of the machine does not fall on one alone."""
    for case in bench.cases:
        times = [bench.bake_case(case, ["--threads", count])["seconds"] for count in "1212"]
        one, two = min(times[::2]), min(times[1::2])
        yield {"what": name_of(case), "speed-up": one / two, "one": one, "two": two}


def rays(bench: Bench) -> Iterator[Json]:
    for case in bench.cases:
        resolution, sky = cycles_race.case_flags(case)[1::2]
        command = [f"{bench.build}/bench/bench_embree", f"{case}/scene.glb", resolution, sky]
        runs = [json.loads(subprocess.check_output(command)) for _ in range(3)]
        for stage in runs[0]:
            rate = {key: max(run[stage][key] for run in runs) for key in runs[0][stage]}
            yield {
                "what": f"{name_of(case)} {stage}",
                "per cent of same": 100 * rate["stage"] / (rate["same"] or math.nan),
                "per cent of narrow": 100 * rate["stage"] / rate["narrow"],
                **{f"{key} Mrays/s": value for key, value in rate.items()},
            }


def lamps(bench: Bench) -> Iterator[Json]:
    scene = f"{bench.work}/lamps.glb"
    for kind in "lamps", "emitters":
        for count in 10, 1000:
            scenes.lamp_hall(scene, count, kind == "emitters")
            report, noise = bench.seed_noise(
                lambda seed: bench.bake(scene, ["--resolution", "512", *seed])
            )
            yield {"what": f"{count} {kind}", "seconds": report["seconds"], "noise": noise}


def scale(bench: Bench) -> Iterator[Json]:
    """Each size is a number of triangles, a page's side and a number of patches."""
    steps = {
        "triangles": ((50_000, 2048, 40_000), (500_000, 2048, 40_000)),
        "texels": ((20_000, 648, 40_000), (20_000, 2049, 40_000)),
        "patches": ((20_000, 512, 40_000), (20_000, 512, 400_000)),
    }
    scene = f"{bench.work}/town.glb"
    for what, sizes in steps.items():
        runs = []
        for triangles, side, patches in sizes:
            scenes.town(scene, triangles)
            flags = ["--resolution", str(side), "--patches", str(patches), *TOWN]
            runs.append(bench.bake(scene, flags))
        small, large = runs
        yield {
            "what": f"10 x {what}",
            "CPU time ratio": large["CPU seconds"] / small["CPU seconds"],
            "memory ratio": large["MiB"] / small["MiB"],
            **{key: large[key] for key in ("CPU seconds", "MiB")},
        }


def town(bench: Bench) -> Iterator[Json]:
    scene = f"{bench.work}/town.glb"
    texel = math.sqrt(scenes.town(scene, 2_000_000) / (0.7 * 4 * 4096**2))
    flags = ["--resolution", "4096", "--texel-size", str(texel), "--patches", "1000000"]
    report = bench.bake(scene, [*flags, "--memory", "6G", *TOWN])
    yield {
        "what": "town",
        **{key: report[key] for key in ("MiB", "CPU seconds")},
        "triangles": report["scene"]["triangles"],
        **{key: report["bake"][key] for key in ("pages", "patches")},
    }


def farm(bench: Bench) -> Iterator[Json]:
    for case in bench.cases:
        flags = ["--threads", "1"]
        alone = bench.bake_case(case, flags)
        pair = bench.bake_case(case, flags, ["mpirun", "-n", "2"])
        yield {
            "what": name_of(case),
            "speed-up": alone["seconds"] / pair["seconds"],
            "one rank": alone["seconds"],
            "two ranks": pair["seconds"],
            "serial per cent": 100 - 100 * alone["timings"]["shared_seconds"] / alone["seconds"],
            "merged MiB": pair["timings"]["merged_bytes"] / MEBIBYTE,
        }


def race(bench: Bench) -> Iterator[Json]:
    for case in bench.cases:
        found = cycles_race.race(f"{bench.build}/exitance", case, ["--quiet"])
        longest = found["cycles"][-1]
        yield {
            "what": name_of(case),
            "ratio": longest["denoised"] / found["error"],
            **{key: found[key] for key in ("error", "seconds")},
            **{f"cycles {key}": value for key, value in longest.items()},
        }


def save(stem: str, rows: list[Json]) -> None:
    """The plot shows the first column of figures."""
    with open(f"{stem}.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    shown = list(rows[0])[1]
    figure = matplotlib.figure.Figure(figsize=(8, 1.4 + 0.35 * len(rows)), layout="constrained")
    axes = figure.subplots()
    bars = axes.barh([row["what"] for row in rows], [row[shown] for row in rows])
    axes.bar_label(bars, fmt="%.4g", padding=2)
    axes.set(xlabel=AXES[os.path.basename(stem)], title=os.path.basename(stem))
    axes.margins(x=0.12)
    axes.invert_yaxis()
    figure.savefig(f"{stem}.svg")


def main() -> None:
    parts = {p.__name__: p for p in (quality, threads, rays, lamps, scale, town, farm, race)}
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--build", default=f"{HERE}/../build")
    parser.add_argument("--output", default="out/figures")
    parser.add_argument("--case", action="append")
    parser.add_argument("parts", nargs="*", choices=[[], *parts])
    asked = parser.parse_args()
    cases = asked.case or [f"{HERE}/cases/cornell", f"{HERE}/cases/spheres"]
    os.makedirs(asked.output, exist_ok=True)
    for part in asked.parts or parts:
        rows = []
        with tempfile.TemporaryDirectory() as work:
            for row in parts[part](Bench(asked.build, cases, work)):
                rows.append({k: round(v, 3) if isinstance(v, float) else v for k, v in row.items()})
                print(part, json.dumps(rows[-1]), flush=True)
        save(f"{asked.output}/{part}", rows)


if __name__ == "__main__":
    main()
