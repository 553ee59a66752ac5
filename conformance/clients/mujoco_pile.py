"""Bodies with shadows on a reflecting floor. `MUJOCO_GL` picks the way in."""

import math

import mujoco
import numpy
from OpenGL import GL

import frames

SHAPES = ["sphere", "box", "capsule", "ellipsoid", "cylinder"]


def body(number: int) -> str:
    angle, reach = number * 2.4, 0.25 * math.sqrt(number)
    color = " ".join(str(0.55 + 0.4 * math.cos(number + shift)) for shift in (0, 2, 4))
    return f"""<body pos="{reach * math.cos(angle)} {reach * math.sin(angle)} {0.3 + number % 3 * 0.2}"
        euler="{number * 20} {number * 35} 0"><geom type="{SHAPES[number % 5]}" size=".12 .16 .1" rgba="{color} 1"/></body>"""


model = mujoco.MjModel.from_xml_string(f"""
<mujoco>
  <visual><global offwidth="{frames.WIDTH}" offheight="{frames.HEIGHT}"/></visual>
  <asset>
    <texture type="skybox" builtin="gradient" rgb1=".4 .6 .8" rgb2="0 0 0" width="256" height="1536"/>
    <texture name="tiles" type="2d" builtin="checker" rgb1=".2 .3 .4" rgb2=".1 .2 .3" width="512" height="512"/>
    <material name="floor" texture="tiles" texrepeat="6 6" reflectance=".2"/>
  </asset>
  <worldbody>
    <light pos="1 -1 4" dir="-.2 .2 -1"/>
    <geom type="plane" size="3 3 .1" material="floor"/>
    {"".join(map(body, range(30)))}
  </worldbody>
</mujoco>""")
data = mujoco.MjData(model)
mujoco.mj_forward(model, data)
camera = mujoco.MjvCamera()
camera.distance, camera.elevation = 4, -20

with mujoco.Renderer(model, frames.HEIGHT, frames.WIDTH) as renderer:

    def draw(number: int) -> numpy.ndarray:
        camera.azimuth = 60 + number % 20
        renderer.update_scene(data, camera)
        return renderer.render()

    frames.report(GL.glGetString(GL.GL_RENDERER).decode(), draw)
