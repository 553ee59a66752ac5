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
_VENDOR_LIBRARIES = ["libGLX_ferrogl.so.0", "libEGL_ferrogl.so.0"]
_is_active = False


def library_folder() -> Path:
    """The folder of the driver's libraries."""
    return Path(__file__).resolve().parent / "lib" / "ferrogl"


def activate(*, check: bool = False) -> None:
    """Makes FerroGL the GL, EGL and OSMesa of this process and of the processes that it starts.

    With `check`, the driver reports what OpenGL leaves undefined, but for any kinds that FERROGL_CHECK turns off.
    Raises RuntimeError if another driver's libraries are loaded already, or if it is too late to start checking.
    """
    global _is_active
    starts_checking = check and os.environ.get("FERROGL_CHECK", "") in ("", "0")
    if _is_active:
        # The driver reads its variables once, and may have done so by now.
        if starts_checking:
            raise RuntimeError("FerroGL is active without checking: pass check=True to the first activate()")
        return
    foreign = [name for name in _SONAMES.values() if _is_foreign(name)]
    if foreign:
        raise RuntimeError(f"{', '.join(foreign)} already loaded: call ferrogl.activate() before other imports")
    if starts_checking:
        os.environ["FERROGL_CHECK"] = "1"

    # It depends on every other name, so the loader answers later requests for them from memory.
    ctypes.CDLL(str(library_folder() / "libGL.so.1"), mode=ctypes.RTLD_GLOBAL)
    # GLVND asks for these by name, and this process has read LD_LIBRARY_PATH already.
    for name in _VENDOR_LIBRARIES:
        ctypes.CDLL(str(library_folder() / name))
    _set_variables(library_folder())

    # Python's own search asks ldconfig, which knows only the system's libraries.
    find_on_system = ctypes.util.find_library
    ctypes.util.find_library = lambda name: _SONAMES.get(name) or find_on_system(name)
    _is_active = True


def _set_variables(folder: Path) -> None:
    """Sets what `ferrogl run` sets. docs/loading.md gives the reason for each."""
    _prepend("LD_LIBRARY_PATH", str(folder))
    os.environ["__GLX_VENDOR_LIBRARY_NAME"] = "ferrogl"
    os.environ["__EGL_VENDOR_LIBRARY_FILENAMES"] = str(folder / "egl_vendor.json")
    if " " not in str(folder):
        _prepend("LD_PRELOAD", *(str(folder / name) for name in [*_SONAMES.values(), "libOSMesa.so.6"]))
        _prepend("ASAN_OPTIONS", "verify_asan_link_order=0")
    os.environ.setdefault("QTWEBENGINE_FORCE_USE_GBM", "0")


def _prepend(name: str, *first: str) -> None:
    others = [item for item in os.environ.get(name, "").split(":") if item and item not in first]
    os.environ[name] = ":".join([*first, *others])


def _is_foreign(soname: str) -> bool:
    try:
        return not hasattr(ctypes.CDLL(soname, mode=os.RTLD_NOLOAD), "ferrogl_entry_points")
    except OSError:
        return False
