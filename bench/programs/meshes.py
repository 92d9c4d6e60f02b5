"""Forty textured, lit meshes in pygfx. Prints the median time of a frame, and writes the PNG file that it is given."""

import statistics
import sys
import time

import imageio.v3 as imageio
import numpy
import pygfx
from rendercanvas.offscreen import RenderCanvas

WARM_UP: int = 3
FRAMES: int = 10


def mosaic(random: numpy.random.Generator) -> pygfx.Texture:
    texels = random.integers(40, 255, (32, 32, 4), dtype=numpy.uint8).repeat(16, 0).repeat(16, 1)
    texels[..., 3] = 255
    return pygfx.Texture(texels, dim=2, generate_mipmaps=True)


def make_scene() -> pygfx.Scene:
    random, scene = numpy.random.default_rng(1), pygfx.Scene()
    materials = [pygfx.MeshStandardMaterial(map=mosaic(random), roughness=0.5), pygfx.MeshPhongMaterial(map=mosaic(random))]
    shapes = [pygfx.torus_knot_geometry(1, 0.3, 128, 16), pygfx.box_geometry(2, 2, 2), pygfx.sphere_geometry(1.3)]
    for index in range(40):
        mesh = pygfx.Mesh(shapes[index % 3], materials[index % 2])
        mesh.local.position = ((index % 8 - 3.5) * 3, (index // 8 - 2) * 2.8, random.uniform(-2, 2))
        mesh.local.euler = random.uniform(0, 3, 3)
        scene.add(mesh)
    sun, lamp = pygfx.DirectionalLight(intensity=2), pygfx.PointLight(intensity=2)
    sun.local.position, lamp.local.position = (1, 1, 2), (-5, 3, 6)
    scene.add(pygfx.Background.from_color("#223", "#668"), pygfx.AmbientLight(intensity=0.5), sun, lamp)
    return scene


def main(picture: str) -> None:
    canvas = RenderCanvas(size=(1280, 720))
    renderer, scene, camera = pygfx.WgpuRenderer(canvas), make_scene(), pygfx.PerspectiveCamera(60, 16 / 9)
    camera.local.z = 16
    canvas.request_draw(lambda: renderer.render(scene, camera))
    times: list[float] = []
    for _ in range(WARM_UP + FRAMES):
        start = time.perf_counter()
        pixels = canvas.draw()
        times.append(time.perf_counter() - start)
    print(f"{1000 * statistics.median(times[WARM_UP:]):.1f} ms a frame")
    imageio.imwrite(picture, numpy.asarray(pixels))


if __name__ == "__main__":
    main(sys.argv[1])
