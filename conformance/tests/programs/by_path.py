"""Draws as moderngl does under conda: every name comes from the libGL.so.1 at the given path."""

import ctypes
import sys
import threading
from ctypes import c_void_p as pointer

gl, x11 = ctypes.CDLL(sys.argv[1]), ctypes.CDLL("libX11.so.6")
for function in [x11.XOpenDisplay, gl.glXChooseVisual, gl.glXCreateContext]:
    function.restype = pointer
gl.glGetString.restype = ctypes.c_char_p
display = pointer(x11.XOpenDisplay(None))
window = x11.XCreateSimpleWindow(display, x11.XDefaultRootWindow(display), 0, 0, 8, 8, 0, 0, 0)
rgba = (ctypes.c_int * 2)(4, 0)
context = pointer(gl.glXCreateContext(display, pointer(gl.glXChooseVisual(display, 0, rgba)), None, 1))


def draw() -> None:
    gl.glXMakeCurrent(display, window, context)
    gl.glColor3ub(0, 255, 0)
    gl.glRecti(-1, -1, 1, 1)
    pixel = ctypes.create_string_buffer(4)
    gl.glReadPixels(0, 0, 1, 1, 0x1907, 0x1401, pixel)
    print(f"renderer: {gl.glGetString(0x1F01).decode()}\npixel:", *pixel.raw[:3])


draw()
gl.glXMakeContextCurrent(display, 0, 0, None)
assert gl.glGetString(0x1F01) is None
# This thread ends with the context current.
threading.Thread(target=draw).start()
