"""What the Python clients share. Each is run as `CLIENT PICTURE SECONDS`."""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy

WIDTH, HEIGHT = 1280, 720


def report(renderer: str, draw: Callable[[int], numpy.ndarray]) -> None:
    """Saves the first frame and times the next ones. `draw` gives rows of RGB, from the top."""
    picture, seconds = Path(sys.argv[1]), float(sys.argv[2])
    print("renderer:", renderer)
    picture.write_bytes(f"P6\n{WIDTH} {HEIGHT}\n255\n".encode() + numpy.ascontiguousarray(draw(0)).tobytes())
    start, count = time.perf_counter(), 0
    while time.perf_counter() - start < seconds:
        count += 1
        draw(count)
    if count:
        print(f"each frame: {(time.perf_counter() - start) * 1000 / count:.4f} ms")


def from_gl(pixels: bytes) -> numpy.ndarray:
    return numpy.frombuffer(pixels, numpy.uint8).reshape(HEIGHT, WIDTH, 3)[::-1]
