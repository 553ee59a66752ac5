"""Lets pip build the wheel from a checkout (PEP 517), with the code that packs the released one."""

from __future__ import annotations

import shutil
import subprocess
import sys
from pathlib import Path


class UnsupportedOperation(Exception):
    """PEP 517's way to say that there is no source distribution."""


def build_wheel(
    wheel_directory: str, config_settings: dict[str, str] | None = None, metadata_directory: str | None = None
) -> str:
    """Takes the settings `lib=DIR` and `profile=dev`, which are `cargo xtask package`'s `--lib` and `--dev`."""
    if sys.platform != "linux":
        raise SystemExit("FerroGL's Python package is for Linux")
    if shutil.which("cargo") is None:
        raise SystemExit("FerroGL is built with Rust, and cargo is not on the PATH")
    settings = config_settings or {}
    folder = Path(wheel_directory).resolve()
    command = ["cargo", "xtask", "package", "--local-wheel", str(folder), "--python", sys.executable]
    if "lib" in settings:
        command += ["--lib", settings["lib"]]
    if settings.get("profile") == "dev":
        command.append("--dev")
    printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    return Path(printed.splitlines()[-1]).name


def build_sdist(sdist_directory: str, config_settings: dict[str, str] | None = None) -> str:
    raise UnsupportedOperation("FerroGL has no source distribution: install it from its repository")
