"""A volume of 16-bit samples, drawn with shading by VTK's GPU ray caster."""

import re

import numpy
import vtkmodules.vtkRenderingOpenGL2  # noqa: F401 (it registers the window classes)
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkUnsignedCharArray
from vtkmodules.vtkCommonDataModel import vtkPiecewiseFunction
from vtkmodules.vtkImagingCore import vtkImageCast, vtkRTAnalyticSource
from vtkmodules.vtkRenderingCore import vtkColorTransferFunction, vtkRenderer, vtkRenderWindow, vtkVolume
from vtkmodules.vtkRenderingVolumeOpenGL2 import vtkOpenGLGPUVolumeRayCastMapper

import frames

field = vtkRTAnalyticSource(whole_extent=(-48, 47) * 3)
samples = vtkImageCast(input_connection=field.output_port)
samples.SetOutputScalarTypeToUnsignedShort()
# Left to itself, the mapper takes fewer samples on a slower driver.
mapper = vtkOpenGLGPUVolumeRayCastMapper(input_connection=samples.output_port, auto_adjust_sample_distances=False)
colors, opacities = vtkColorTransferFunction(), vtkPiecewiseFunction()
for value, color, opacity in [(90, (0.1, 0.3, 0.9), 0.0), (170, (0.9, 0.8, 0.3), 0.04), (270, (1.0, 0.2, 0.1), 0.5)]:
    colors.AddRGBPoint(value, *color)
    opacities.AddPoint(value, opacity)
volume = vtkVolume(mapper=mapper)
volume.property.SetColor(colors)
volume.property.SetScalarOpacity(opacities)
volume.property.SetInterpolationTypeToLinear()
volume.property.ShadeOn()

renderer = vtkRenderer(background=(0.15, 0.2, 0.3))
renderer.AddVolume(volume)
window = vtkRenderWindow(off_screen_rendering=True, size=(frames.WIDTH, frames.HEIGHT), multi_samples=0)
window.AddRenderer(renderer)
renderer.ResetCamera()
renderer.active_camera.Elevation(20)
pixels = vtkUnsignedCharArray()


def draw(number: int) -> numpy.ndarray:
    renderer.active_camera.Azimuth(0.5 if number // 20 % 2 else -0.5)
    renderer.ResetCameraClippingRange()
    window.Render()
    window.GetPixelData(0, 0, frames.WIDTH - 1, frames.HEIGHT - 1, 1, pixels, 0)
    return frames.from_gl(vtk_to_numpy(pixels).tobytes())


window.Render()
frames.report(re.findall("OpenGL renderer string: *(.*)", window.ReportCapabilities())[0], draw)
