"""The engine's models and their options."""

from __future__ import annotations

from dataclasses import dataclass

from .transport import optional
from .v1 import fitting_pb2

_KINDS = {
    fitting_pb2.OPTION_KIND_CHOICE: "choice",
    fitting_pb2.OPTION_KIND_INTEGER: "integer",
    fitting_pb2.OPTION_KIND_NUMBER: "number",
    fitting_pb2.OPTION_KIND_TEXT: "text",
}


@dataclass(frozen=True)
class ModelOption:
    name: str
    help: str
    kind: str
    """One of "choice", "integer", "number" and "text", which also stands for any newer kind."""
    default: str | None
    """None where leaving the option out means "no limit" or "decide for me"."""
    choices: tuple[str, ...]
    minimum: float | None
    maximum: float | None


@dataclass(frozen=True)
class Model:
    name: str
    summary: str
    options: tuple[ModelOption, ...]


def decode_model(model: fitting_pb2.Model) -> Model:
    options = (
        ModelOption(
            name=option.name,
            help=option.help,
            kind=_KINDS.get(option.kind, "text"),
            default=optional(option, "default_value"),
            choices=tuple(option.choices),
            minimum=optional(option, "minimum"),
            maximum=optional(option, "maximum"),
        )
        for option in model.options
    )
    return Model(model.name, model.summary, tuple(options))
