"""Renders glTF files side by side in Cycles, and compares each with the first.

    blender -b -P scripts/blender/compare.py -- OUT.png FULL.glb OTHER.glb...

Prints one line of JSON for each file: its objects and meshes, and its area and brightness in each view as
a share of the first file's.
"""

import json
import math
import sys
import tempfile
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Vector
from numpy.typing import NDArray

# Blender 3.4's importer uses a name that NumPy 1.24 dropped.
setattr(np, "bool", bool)  # noqa: B010

SIDE_PX = 384
SAMPLES = 16
# Azimuth and elevation in degrees: with the sun behind the eye, beside it, and ahead.
VIEWS = [(0, 5), (110, 10), (215, 30)]
SUN_ROTATION = (math.radians(45), 0.0, math.radians(25))
LUMINANCE = (0.2126, 0.7152, 0.0722)

Picture = NDArray[np.float32]
# The types that exist for bpy describe another version than the one that runs.
data: Any = bpy.data
ops: Any = bpy.ops


def open_scene(path: str) -> Any:
    ops.wm.read_factory_settings(use_empty=True)
    ops.import_scene.gltf(filepath=path)
    scene = data.scenes[0]
    scene.render.engine = "CYCLES"
    scene.render.resolution_x = scene.render.resolution_y = SIDE_PX
    scene.render.film_transparent = True
    scene.render.use_persistent_data = True
    scene.render.image_settings.file_format = "OPEN_EXR"
    scene.cycles.samples = SAMPLES
    scene.cycles.use_denoising = False
    # The usual 8 turns a crown black where a ray has passed as many clear texels.
    scene.cycles.transparent_max_bounces = 128

    scene.world = data.worlds.new("sky")
    scene.world.color = (0.55, 0.65, 0.8)
    sun = data.objects.new("sun", data.lights.new("sun", "SUN"))
    sun.data.energy = 4.0
    sun.rotation_euler = SUN_ROTATION
    scene.camera = data.objects.new("eye", data.cameras.new("eye"))
    scene.collection.objects.link(sun)
    scene.collection.objects.link(scene.camera)
    return scene


def bounds_of(scene: Any) -> tuple[Vector, float]:
    """The centre and the longest side of the box round all meshes."""
    meshes = [item for item in scene.objects if item.type == "MESH"]
    corners = np.array([item.matrix_world @ Vector(corner) for item in meshes for corner in item.bound_box])
    low, high = corners.min(axis=0), corners.max(axis=0)
    return Vector((low + high) / 2), float((high - low).max())


def render(scene: Any, centre: Vector, size: float, view: tuple[int, int]) -> Picture:
    """Linear light, multiplied by its alpha."""
    azimuth, elevation = map(math.radians, view)
    camera = scene.camera
    camera.rotation_euler = (math.pi / 2 - elevation, 0.0, azimuth)
    camera.location = centre + camera.rotation_euler.to_matrix() @ Vector((0.0, 0.0, 2.5 * size))
    camera.data.angle = math.radians(27)
    camera.data.clip_start, camera.data.clip_end = size / 100, size * 10
    with tempfile.TemporaryDirectory() as folder:
        scene.render.filepath = str(Path(folder) / "view.exr")
        ops.render.render(write_still=True)
        pixels = data.images.load(scene.render.filepath).pixels[:]
    return np.array(pixels, dtype=np.float32).reshape(SIDE_PX, SIDE_PX, 4)


def measure(picture: Picture) -> tuple[float, float]:
    area = float(picture[..., 3].sum())
    return area, float((picture[..., :3] @ LUMINANCE).sum()) / area


def save(columns: list[list[Picture]], path: str) -> None:
    sheet = np.hstack([np.vstack(column[::-1]) for column in columns])
    sheet += (1 - sheet[..., 3:]) * (0.55, 0.65, 0.8, 1.0)
    image = data.images.new("sheet", sheet.shape[1], sheet.shape[0])
    image.pixels = (sheet.clip(0, 1) ** (1 / 2.2)).ravel().tolist()
    image.filepath_raw, image.file_format = str(Path(path).resolve()), "PNG"
    image.save()


def main(output: str, paths: list[str]) -> None:
    columns: list[list[Picture]] = []
    for path in paths:
        scene = open_scene(path)
        if not columns:
            centre, size = bounds_of(scene)
        columns.append([render(scene, centre, size, view) for view in VIEWS])
        shares = np.array([measure(it) for it in columns[-1]]) / [measure(it) for it in columns[0]]
        area, brightness = shares.T.round(3).tolist()
        objects = sum(item.type == "MESH" for item in scene.objects)
        counts = {"objects": objects, "meshes": len(data.meshes)}
        print(json.dumps({"file": path, **counts, "area": area, "brightness": brightness}))
    save(columns, output)


if __name__ == "__main__":
    arguments = sys.argv[sys.argv.index("--") + 1 :]
    main(arguments[0], arguments[1:])
