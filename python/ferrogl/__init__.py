"""FerroGL, an OpenGL driver that needs no GPU. Call `activate()` before anything loads OpenGL."""

import ctypes
import ctypes.util
import os
from pathlib import Path

__all__ = ["activate", "library_folder"]

_SONAMES = {
    "GL": "libGL.so.1",
    "GLX": "libGLX.so.0",
    "OpenGL": "libOpenGL.so.0",
    "EGL": "libEGL.so.1",
    "GLESv2": "libGLESv2.so.2",
    "GLESv1_CM": "libGLESv1_CM.so.1",
    "OSMesa": "libOSMesa.so.8",
}
_is_active = False


def library_folder() -> Path:
    """The folder of the driver's libraries."""
    return Path(__file__).resolve().parent / "lib" / "ferrogl"


def activate() -> None:
    """Makes FerroGL the GL, EGL and OSMesa of this process and of the processes that it starts.

    Raises RuntimeError if another driver's libraries are loaded already.
    """
    global _is_active
    if _is_active:
        return
    foreign = [name for name in _SONAMES.values() if _is_foreign(name)]
    if foreign:
        raise RuntimeError(f"{', '.join(foreign)} already loaded: call ferrogl.activate() before other imports")

    # It depends on every other name, so the loader answers later requests for them from memory.
    ctypes.CDLL(str(library_folder() / "libGL.so.1"), mode=ctypes.RTLD_GLOBAL)
    search_path = [str(library_folder()), os.environ.get("LD_LIBRARY_PATH", "")]
    os.environ["LD_LIBRARY_PATH"] = ":".join(filter(None, search_path))

    # Python's own search asks ldconfig, which knows only the system's libraries.
    find_on_system = ctypes.util.find_library
    ctypes.util.find_library = lambda name: _SONAMES.get(name) or find_on_system(name)
    _is_active = True


def _is_foreign(soname: str) -> bool:
    try:
        return not hasattr(ctypes.CDLL(soname, mode=os.RTLD_NOLOAD), "ferrogl_entry_points")
    except OSError:
        return False
