"""The panel: it gathers inputs, calls the logic and shows its state. Only this package uses Qt.

Slicer's Qt is PythonQt, where a property such as `edit.text` is an attribute and cannot be called.
"""

from .engine_section import saved_settings
from .install import ensure_packages
from .panel import Panel

__all__ = ["Panel", "ensure_packages", "saved_settings"]
