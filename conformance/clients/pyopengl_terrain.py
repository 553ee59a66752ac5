"""A lit height field from client arrays, drawn through OSMesa."""

import numpy
from OpenGL import GL, osmesa

import frames

pixels = numpy.zeros((frames.HEIGHT, frames.WIDTH, 4), numpy.uint8)
context = osmesa.OSMesaCreateContextExt(osmesa.OSMESA_RGBA, 24, 0, 0, None)
if not osmesa.OSMesaMakeCurrent(context, pixels, GL.GL_UNSIGNED_BYTE, frames.WIDTH, frames.HEIGHT):
    raise SystemExit("OSMesaMakeCurrent failed")

SIDE = 64
x, y = numpy.meshgrid(*[numpy.linspace(-2, 2, SIDE, dtype="f4")] * 2)
height = 0.3 * numpy.sin(3 * x) * numpy.cos(2 * y)
slope_y, slope_x = numpy.gradient(height, 4 / SIDE)
positions = numpy.dstack([x, y, height])
normals = numpy.dstack([-slope_x, -slope_y, numpy.ones_like(x)])
colors = numpy.dstack([0.5 + height, 0.6 + 0.1 * x, 0.5 - height])
firsts = numpy.arange(SIDE * SIDE, dtype="u4").reshape(SIDE, SIDE)[:-1, :-1]
quads = numpy.dstack([firsts, firsts + 1, firsts + SIDE + 1, firsts + SIDE])

for capability in GL.GL_DEPTH_TEST, GL.GL_LIGHTING, GL.GL_LIGHT0, GL.GL_COLOR_MATERIAL, GL.GL_NORMALIZE:
    GL.glEnable(capability)
for array in GL.GL_VERTEX_ARRAY, GL.GL_NORMAL_ARRAY, GL.GL_COLOR_ARRAY:
    GL.glEnableClientState(array)
GL.glVertexPointer(3, GL.GL_FLOAT, 0, positions)
GL.glNormalPointer(GL.GL_FLOAT, 0, normals)
GL.glColorPointer(3, GL.GL_FLOAT, 0, colors)
GL.glMatrixMode(GL.GL_PROJECTION)
GL.glFrustum(-0.64, 0.64, -0.36, 0.36, 1, 20)
GL.glMatrixMode(GL.GL_MODELVIEW)


def draw(number: int) -> numpy.ndarray:
    GL.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT)
    GL.glLoadIdentity()
    GL.glTranslatef(0, 0.2, -5)
    GL.glRotatef(-55, 1, 0, 0)
    GL.glRotatef(30 + number, 0, 0, 1)
    GL.glDrawElements(GL.GL_QUADS, quads.size, GL.GL_UNSIGNED_INT, quads)
    GL.glFinish()
    return pixels[::-1, :, :3]


frames.report(GL.glGetString(GL.GL_RENDERER).decode(), draw)
