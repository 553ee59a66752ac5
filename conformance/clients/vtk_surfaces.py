"""Coloured isosurfaces inside a translucent shell. `VTK_DEFAULT_OPENGL_WINDOW` picks the kind of window."""

import re

import numpy
import vtkmodules.vtkRenderingOpenGL2  # noqa: F401 (it registers the window classes)
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkUnsignedCharArray
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm
from vtkmodules.vtkFiltersCore import vtkContourFilter
from vtkmodules.vtkFiltersModeling import vtkOutlineFilter
from vtkmodules.vtkFiltersSources import vtkSphereSource
from vtkmodules.vtkImagingCore import vtkRTAnalyticSource
from vtkmodules.vtkRenderingCore import vtkActor, vtkPolyDataMapper, vtkRenderer, vtkRenderWindow

import frames

renderer = vtkRenderer(background=(0.15, 0.2, 0.3))


def show(source: vtkAlgorithm, opacity: float = 1.0) -> None:
    actor = vtkActor(mapper=vtkPolyDataMapper(input_connection=source.output_port, scalar_range=(90, 230)))
    actor.property.opacity = opacity
    actor.property.specular = 0.4
    actor.property.specular_power = 30
    renderer.AddActor(actor)


field = vtkRTAnalyticSource(whole_extent=(-24, 24) * 3)
surfaces = vtkContourFilter(input_connection=field.output_port)
surfaces.GenerateValues(3, 110, 220)
show(surfaces)
show(vtkOutlineFilter(input_connection=field.output_port))
show(vtkSphereSource(center=(30, 0, 20), radius=16, theta_resolution=48, phi_resolution=48), opacity=0.5)

# Four samples are the most that llvmpipe has.
window = vtkRenderWindow(off_screen_rendering=True, size=(frames.WIDTH, frames.HEIGHT), multi_samples=4)
window.AddRenderer(renderer)
renderer.ResetCamera()
renderer.active_camera.Elevation(20)
renderer.active_camera.Azimuth(25)
renderer.active_camera.Zoom(1.4)
pixels = vtkUnsignedCharArray()


def draw(number: int) -> numpy.ndarray:
    renderer.active_camera.Azimuth(0.5 if number // 20 % 2 else -0.5)
    renderer.ResetCameraClippingRange()
    window.Render()
    window.GetPixelData(0, 0, frames.WIDTH - 1, frames.HEIGHT - 1, 1, pixels, 0)
    return frames.from_gl(vtk_to_numpy(pixels).tobytes())


window.Render()
frames.report(re.findall("OpenGL renderer string: *(.*)", window.ReportCapabilities())[0], draw)
