"""The one error that the scene layer raises on purpose."""


class UserError(Exception):
    """Its message can be shown as it is. An error of the engine's is its `__cause__`."""
