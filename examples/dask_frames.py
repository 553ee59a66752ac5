"""Renders the frames of an animation on Dask workers, with no GPU and no display.

    pip install ferrogl-*.whl moderngl pillow 'dask[distributed]'
    python dask_frames.py frames --count 120 [--scheduler tcp://HOST:8786]

Every worker needs the same packages. With no scheduler, a local cluster is started.
"""

import argparse
import io
from pathlib import Path

from dask.distributed import Client, as_completed

SIZE = (640, 360)
VERTEX_SHADER = """
#version 330
out vec2 place;
void main() {
    place = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0;
    gl_Position = vec4(place, 0.0, 1.0);
}
"""
FRAGMENT_SHADER = """
#version 330
uniform float phase;
in vec2 place;
out vec4 color;
void main() {
    vec2 z = place * vec2(1.78, 1.0), c = 0.79 * vec2(cos(phase), sin(phase));
    float steps = 0.0;
    for (; steps < 96.0 && dot(z, z) < 4.0; steps++) z = vec2(z.x * z.x - z.y * z.y, 2.0 * z.x * z.y) + c;
    color = vec4(0.5 - 0.5 * cos(steps * vec3(0.07, 0.11, 0.17)), 1.0);
}
"""


def render(number: int, count: int) -> tuple[int, bytes]:
    """Runs on a worker, and gives the frame as a PNG."""
    import ferrogl

    ferrogl.activate()
    import moderngl
    from PIL import Image

    context = moderngl.create_context(standalone=True, backend="egl")
    try:
        target = context.simple_framebuffer(SIZE)
        target.use()
        program = context.program(vertex_shader=VERTEX_SHADER, fragment_shader=FRAGMENT_SHADER)
        program["phase"] = 6.2832 * number / count
        context.vertex_array(program, []).render(vertices=3)
        file = io.BytesIO()
        Image.frombytes("RGB", SIZE, target.read(), "raw", "RGB", 0, -1).save(file, "PNG")
        return number, file.getvalue()
    finally:
        context.release()


def main() -> None:
    parser = argparse.ArgumentParser(description="Render frames on Dask workers.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--count", type=int, default=24)
    parser.add_argument("--scheduler")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    # The driver spreads each frame over the cores, so one task at a time keeps a worker busy.
    local = {} if options.scheduler else {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with Client(options.scheduler, **local) as client:
        frames = client.map(render, range(options.count), count=options.count)
        for _, (number, png) in as_completed(frames, with_results=True):
            (options.folder / f"{number:04}.png").write_bytes(png)
    print(f"Wrote {options.count} frames to {options.folder}")


if __name__ == "__main__":
    main()
