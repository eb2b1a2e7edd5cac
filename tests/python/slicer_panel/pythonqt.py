"""A `qt` module made of PyQt5's real widgets, which keeps PythonQt's rules.

A Qt property is an attribute that hides its getter, only properties can be assigned, signals are named by
their C++ signature, lists arrive as tuples, and a slot is given as many arguments as it takes.
"""

import inspect
import types

from PyQt5 import QtCore, QtGui, QtWidgets

# PythonQt prints what a slot raises and carries on, so the tests look here.
slot_errors = []


def wrap(value):
    if isinstance(value, QtCore.QObject):
        return Wrapped(value)
    return tuple(map(wrap, value)) if isinstance(value, list) else value


def unwrap(value):
    return value.real if isinstance(value, Wrapped) else value


def _forward(function):
    return lambda *arguments: wrap(function(*map(unwrap, arguments)))


class Wrapped:
    def __init__(self, real):
        self.__dict__["real"] = real

    def _property(self, name):
        meta = self.real.metaObject()
        return meta.property(meta.indexOfProperty(name))

    def __getattr__(self, name):
        if self._property(name).isValid():
            return wrap(self.real.property(name))
        member = getattr(self.real, name)
        return _forward(member) if callable(member) else member

    def __setattr__(self, name, value):
        if not self._property(name).isWritable():
            raise AttributeError(f"{type(self.real).__name__} has no writable property '{name}'")
        if not self.real.setProperty(name, unwrap(value)):
            raise TypeError(f"Property '{name}' does not accept {value!r}")

    def connect(self, signature, slot):
        name = signature.partition("(")[0]
        declared = getattr(self.real, "SIGNALS", ())
        if signature not in declared and self.real.metaObject().indexOfSignal(signature) < 0:
            raise ValueError(f"{type(self.real).__name__} has no signal {signature}")
        wanted = 0 if signature.endswith("()") else len(inspect.signature(slot).parameters)

        def call(*arguments):
            try:
                slot(*map(wrap, arguments[:wanted]))
            except Exception as error:
                slot_errors.append(error)

        getattr(self.real, name).connect(call)


class _Class:
    def __init__(self, real):
        self._real = real

    def __call__(self, *arguments):
        return _forward(self._real)(*arguments)

    def __getattr__(self, name):
        return getattr(self._real, name)


def _qt_name(name):
    for module in (QtCore, QtGui, QtWidgets):
        if name.startswith("Q") and hasattr(module, name):
            return _Class(getattr(module, name))
    raise AttributeError(name)


qt = types.ModuleType("qt")
qt.__getattr__ = _qt_name
