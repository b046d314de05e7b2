"""A stand-in for a GPU. Like CuPy's, its arrays refuse to mix with any that were never moved.

Chainer's own code has CUDA kernels for a GPU, which cannot run here. So it is let off: it works on
these arrays as on NumPy's, and only what p2p's own code does with them is held to the rule.
"""

import sys
from dataclasses import dataclass

import numpy as np

from p2p.training.compat import chainer
from p2p.training.devices import Place


def _is_ours():
    frame = sys._getframe(1)
    while frame.f_globals["__name__"].partition(".")[0] in (__name__, "numpy"):
        frame = frame.f_back
    return frame.f_globals["__name__"].startswith("p2p.")


def _local(value, strict):
    if type(value) in (list, tuple):
        return type(value)(_local(each, strict) for each in value)
    assert not (strict and type(value) is np.ndarray and value.ndim), (
        "an array was left on the host"
    )
    return value.view(np.ndarray) if isinstance(value, Remote) else value


def _remote(value):
    if type(value) in (list, tuple):
        return type(value)(map(_remote, value))
    return value.view(Remote) if isinstance(value, np.ndarray) else value


def _call(function, *arguments, **options):
    strict = _is_ours()
    options = {key: _local(value, strict) for key, value in options.items()}
    return _remote(function(*_local(arguments, strict), **options))


class Remote(np.ndarray):
    def __array_ufunc__(self, ufunc, method, *inputs, **options):
        return _call(getattr(ufunc, method), *inputs, **options)

    def __array_function__(self, function, types, arguments, options):
        assert not _is_ours(), f"numpy.{function.__name__} was called in place of xp's"
        return _call(function, *arguments, **options)

    def __getitem__(self, index):
        return super().__getitem__(_local(index, _is_ours()))

    def __setitem__(self, index, value):
        super().__setitem__(*_local((index, value), _is_ours()))


class _Module:
    def __getattr__(self, name):
        if name == "asarray":  # which is how an array is moved
            return lambda value: np.asarray(value).view(Remote)
        return lambda *arguments, **options: _call(getattr(np, name), *arguments, **options)


class _Device(chainer.backend.CpuDevice):
    def __eq__(self, other):
        return isinstance(other, _Device)

    def send_array(self, array):
        return array.view(Remote)


@dataclass(frozen=True)
class StandIn(Place):
    def device(self):
        return _Device()


def install(patch):
    """`patch` is like `setattr`. Chainer's functions and serializers then behave as on a GPU."""
    apply, to_cpu = chainer.FunctionNode.apply, chainer.backends._cpu._array_to_cpu

    def applied(self, inputs):
        arrays = [getattr(each, "array", each) for each in inputs]
        _local(arrays, strict=chainer.config.enable_backprop)  # which it is not in a backward pass
        outputs = apply(self, inputs)
        for output in outputs:
            output._data[0] = output.array.view(Remote)
        return outputs

    def module(*arrays):
        return _Module() if _is_ours() else np

    patch(chainer.FunctionNode, "apply", applied)
    patch(chainer.backend, "get_array_module", module)
    patch(chainer.Link, "xp", property(module))
    patch(
        chainer.backends._cpu,
        "_array_to_cpu",
        lambda array: to_cpu(array if array is None else np.asarray(array)),
    )
    patch(chainer.backends.cuda, "to_cpu", np.asarray)
