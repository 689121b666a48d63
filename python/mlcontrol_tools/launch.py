"""What the programs share: finding a Python that has their libraries, and how they end."""

from __future__ import annotations

import importlib
import os
import sys
from typing import Any

SYSTEM_PYTHON = "/usr/bin/python3"
DEBIAN_PACKAGES = {"netCDF4": "netcdf4", "PIL": "pil", "vtkmodules": "vtk9"}

Array = Any


class BadInput(Exception):
    """A mistake that ends the program with a message and exit code 2."""


def launch(program: str) -> int:
    try:
        importlib.import_module(f"{__package__}.{program}.program").main()
    except ImportError as missing:
        # The distribution's packages are invisible to another Python that comes first on the PATH.
        if os.path.exists(SYSTEM_PYTHON) and "MLCONTROL_PYTHON_RETRIED" not in os.environ:
            os.execve(SYSTEM_PYTHON, [SYSTEM_PYTHON, *sys.argv],
                      {**os.environ, "MLCONTROL_PYTHON_RETRIED": "1"})
        name = (missing.name or "").partition(".")[0]
        print(f"Error: {missing}. Install {name} "
              f"(Debian: python3-{DEBIAN_PACKAGES.get(name, name)}).", file=sys.stderr)
        return 1
    except (BadInput, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2 if isinstance(error, BadInput) else 1
    return 0
