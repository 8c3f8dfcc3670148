"""Path-traces exported stands of trees in Cycles, and measures their brightness.

    blender -b -P scripts/blender/light.py -- OUT.json STAND.glb...

Beside each STAND.glb lies STAND.json, with its sun, sky and views. src/render/tests/path_traced.rs writes
that, and measures Wildwood's own pictures in the same way.
"""

import json
import math
import struct
import sys
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix, Vector
from numpy.typing import NDArray

# Blender 3.4's importer uses a name that NumPy 1.24 dropped.
setattr(np, "bool", bool)  # noqa: B010

SIDE_PX = 64
SAMPLES = 32
BLOCKS = 16
LUMINANCE = (0.2126, 0.7152, 0.0722)
# The share of a leaf's light that its wax reflects, and how rough that is.
WAX = 0.02
WAX_ROUGHNESS = 0.55
TRANSMISSION = "KHR_materials_diffuse_transmission"

# The types that exist for bpy describe another version than the one that runs.
data: Any = bpy.data
ops: Any = bpy.ops


def z_up(vector: list[float]) -> Vector:
    return Vector((vector[0], -vector[2], vector[1]))


def materials_in(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        (length,) = struct.unpack("<12xI4x", file.read(20))
        return {material["name"]: material for material in json.loads(file.read(length))["materials"]}


def rebuild(material: Any, entry: dict[str, Any]) -> None:
    """Leaves out the vertex colours, which hold Wildwood's own estimate of the shade. Adds the leaves'
    translucency, which this importer does not read."""
    tree = material.node_tree

    def node(kind: str, *inputs: Any) -> Any:
        made = tree.nodes.new(f"ShaderNode{kind}")
        for socket, value in zip(made.inputs, inputs, strict=False):
            if isinstance(value, bpy.types.NodeSocket):
                tree.links.new(value, socket)
            else:
                socket.default_value = value
        return made

    image = next((it for it in tree.nodes if it.type == "TEX_IMAGE" and it.label == "BASE COLOR"), None)
    colour = image.outputs["Color"] if image else entry["pbrMetallicRoughness"]["baseColorFactor"]
    shader = node("BsdfDiffuse", colour).outputs[0]
    if image and (leaf := entry.get("extensions", {}).get(TRANSMISSION)):
        tinted = node("MixRGB", 1.0, colour, (*leaf["diffuseTransmissionColorFactor"], 1.0))
        tinted.blend_type = "MULTIPLY"
        through = node("BsdfTranslucent", tinted.outputs[0]).outputs[0]
        shader = node("MixShader", leaf["diffuseTransmissionFactor"], shader, through).outputs[0]
        wax = node("BsdfGlossy", (1.0, 1.0, 1.0, 1.0), WAX_ROUGHNESS).outputs[0]
        shader = node("MixShader", WAX, shader, wax).outputs[0]
        clear = node("BsdfTransparent").outputs[0]
        shader = node("MixShader", image.outputs["Alpha"], clear, shader).outputs[0]
    tree.links.new(shader, next(it for it in tree.nodes if it.type == "OUTPUT_MATERIAL").inputs[0])


def add_daylight(scene: Any, job: dict[str, Any]) -> None:
    sky = np.array(job["sky"], dtype=np.float32)
    image = data.images.new("sky", sky.shape[1], sky.shape[0], float_buffer=True)
    image.pixels = np.dstack([sky, np.ones(sky.shape[:2])]).ravel().tolist()
    scene.world = data.worlds.new("sky")
    scene.world.use_nodes = True
    tree = scene.world.node_tree
    panorama = tree.nodes.new("ShaderNodeTexEnvironment")
    panorama.image = image
    tree.links.new(panorama.outputs[0], tree.nodes["Background"].inputs[0])

    sun = data.objects.new("sun", data.lights.new("sun", "SUN"))
    sun.data.energy, sun.data.angle = max(job["sun"]), math.radians(0.53)
    sun.data.color = [part / sun.data.energy for part in job["sun"]]
    sun.rotation_euler = z_up(job["toward_sun"]).to_track_quat("Z", "Y").to_euler()
    scene.collection.objects.link(sun)


def open_stand(path: Path, job: dict[str, Any]) -> Any:
    ops.wm.read_factory_settings(use_empty=True)
    ops.import_scene.gltf(filepath=str(path))
    for name, entry in materials_in(path).items():
        rebuild(data.materials[name], entry)
    scene = data.scenes[0]
    add_daylight(scene, job)
    scene.render.engine = "CYCLES"
    scene.render.resolution_x = scene.render.resolution_y = SIDE_PX
    scene.render.film_transparent = scene.render.use_persistent_data = True
    scene.render.image_settings.file_format = "OPEN_EXR"
    cycles = scene.cycles
    cycles.samples, cycles.use_denoising, cycles.use_adaptive_sampling = SAMPLES, False, False
    cycles.max_bounces = cycles.diffuse_bounces = cycles.transmission_bounces = 8
    cycles.transparent_max_bounces, cycles.sample_clamp_indirect = 256, 0.0
    scene.camera = data.objects.new("eye", data.cameras.new("eye"))
    scene.collection.objects.link(scene.camera)
    return scene


def render(scene: Any, view: dict[str, Any], path: Path) -> NDArray[np.float32]:
    """Linear light, multiplied by its alpha."""
    forward, right = z_up(view["forward"]), z_up(view["right"])
    scene.camera.rotation_euler = Matrix((right, right.cross(forward), -forward)).transposed().to_euler()
    scene.camera.location = z_up(view["eye"])
    scene.camera.data.angle, scene.camera.data.clip_start = math.radians(view["fov"]), 0.05
    scene.objects["terrain"].visible_camera = not view["place"].endswith("crown")
    scene.render.filepath = str(path)
    ops.render.render(write_still=True)
    return np.array(data.images.load(str(path)).pixels[:], dtype=np.float32).reshape(SIDE_PX, SIDE_PX, 4)


def brightness(picture: NDArray[np.float32], place: str) -> float:
    luminance = picture[..., :3] @ LUMINANCE
    if place != "floor in shade":
        return float(luminance.sum() / picture[..., 3].sum())
    blocks = luminance.reshape(BLOCKS, SIDE_PX // BLOCKS, BLOCKS, -1).mean(axis=(1, 3))
    return float(np.sort(blocks.ravel())[blocks.size // 4])


def measure(path: Path) -> dict[str, float]:
    job = json.loads(path.with_suffix(".json").read_text())
    scene = open_stand(path, job)
    found: dict[str, list[float]] = {}
    for number, view in enumerate(job["views"]):
        picture = render(scene, view, path.with_name(f"{path.stem}-{number}.exr"))
        found.setdefault(view["place"], []).append(brightness(picture, view["place"]))
    return {place: round(float(np.mean(values)), 5) for place, values in found.items()}


if __name__ == "__main__":
    output, *stands = (Path(argument).resolve() for argument in sys.argv[sys.argv.index("--") + 1 :])
    output.write_text(json.dumps({path.stem: measure(path) for path in stands}, indent=2) + "\n")
