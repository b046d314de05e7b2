"""Chainer 7.8.1 on current NumPy and setuptools. Import `chainer` from here.

Chainer's last release imports three things that no longer exist. The two modules are stood in for
only while it loads; `numpy.sctypes` stays, since Chainer also reads it later.
"""

from __future__ import annotations

import importlib
import os
import sys
import warnings
from types import SimpleNamespace
from typing import Any

import numpy as np

from p2p.support.errors import P2PError


class _NotInstalled(Exception):
    pass


def _require(requirement: str) -> None:
    raise _NotInstalled(requirement)  # Chainer asks only to warn about old CuPy and iDeep versions


def _import_chainer() -> Any:
    vars(np).setdefault(
        "sctypes",
        {
            "int": [np.int8, np.int16, np.int32, np.int64],
            "float": [np.float16, np.float32, np.float64],
        },
    )
    system_info = SimpleNamespace(get_info=lambda name: {})
    distutils = SimpleNamespace(system_info=system_info)
    stand_ins: dict[str, Any] = {
        "numpy.distutils": distutils,
        "numpy.distutils.system_info": system_info,
        "pkg_resources": SimpleNamespace(require=_require, DistributionNotFound=_NotInstalled),
    }
    added = [name for name in stand_ins if name not in sys.modules]
    sys.modules.update({name: stand_ins[name] for name in added})
    vars(np).setdefault("distutils", distutils)
    # No network of ours needs cuDNN, and CuPy 14 has none. Chainer would warn of that.
    os.environ.setdefault("CHAINER_CUDNN", "0")
    try:
        with warnings.catch_warnings(action="ignore"):
            return importlib.import_module("chainer")
    except ModuleNotFoundError as error:
        raise P2PError(f"training needs {error.name}: run `make setup` in a checkout") from error
    finally:
        for name in added:
            del sys.modules[name]
        if vars(np)["distutils"] is distutils:
            del vars(np)["distutils"]


chainer: Any = _import_chainer()
F, L = chainer.functions, chainer.links
