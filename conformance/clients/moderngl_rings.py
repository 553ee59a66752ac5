"""Instanced, blended rings in a core context on an EGL device."""

import moderngl
import numpy

import frames

VERTEX_SHADER = """
#version 330
uniform float turn;
in vec2 corner;
out vec2 place;
flat out vec3 tint;
void main() {
    float number = float(gl_InstanceID), angle = number * 2.4 + turn;
    place = corner;
    tint = 0.5 + 0.5 * cos(number * 0.03 + vec3(0, 2, 4));
    gl_Position = vec4((sqrt(number) * 0.07 * vec2(cos(angle), sin(angle)) + corner * 0.08) * vec2(0.5625, 1), 0, 1);
}
"""
FRAGMENT_SHADER = """
#version 330
in vec2 place;
flat in vec3 tint;
out vec4 color;
void main() { color = vec4(tint, 1.0 - smoothstep(0.1, 0.3, abs(length(place) - 0.7))); }
"""

context = moderngl.create_context(standalone=True, backend="egl")
target = context.simple_framebuffer((frames.WIDTH, frames.HEIGHT))
program = context.program(vertex_shader=VERTEX_SHADER, fragment_shader=FRAGMENT_SHADER)
corners = context.buffer(numpy.array([-1, -1, 1, -1, -1, 1, 1, 1], "f4"))
rings = context.vertex_array(program, corners, "corner")
context.enable(moderngl.BLEND)


def draw(number: int) -> numpy.ndarray:
    target.use()
    target.clear(0.1, 0.1, 0.15)
    program["turn"] = number * 0.01
    rings.render(moderngl.TRIANGLE_STRIP, instances=500)
    return frames.from_gl(target.read())


frames.report(context.info["GL_RENDERER"], draw)
