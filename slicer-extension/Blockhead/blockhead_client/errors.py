"""What can go wrong. Every message can be shown to a user as it is."""

from __future__ import annotations


class BlockheadError(Exception):
    """The base of this package's errors. `status` is the gRPC status name, if the error is from a call."""

    def __init__(self, message: str, status: str | None = None) -> None:
        super().__init__(message)
        self.status = status


class BadInputError(BlockheadError, ValueError):
    """A scan, region, option, block or file cannot be used."""


class NotFoundError(BlockheadError, LookupError):
    """The host holds no such scan, mask, fit, map or file."""


class TokenError(BlockheadError):
    """The host refused the token."""


class CancelledError(BlockheadError):
    """The call was cancelled, or its client was closed."""


class HostError(BlockheadError):
    """The host did not start, cannot be reached, or failed."""


_BY_STATUS: dict[str, type[BlockheadError]] = {
    "INVALID_ARGUMENT": BadInputError,
    "FAILED_PRECONDITION": BadInputError,
    "OUT_OF_RANGE": BadInputError,
    "DATA_LOSS": BadInputError,
    "RESOURCE_EXHAUSTED": BadInputError,
    "NOT_FOUND": NotFoundError,
    "UNAUTHENTICATED": TokenError,
    "CANCELLED": CancelledError,
}


def error_for(status: str, message: str) -> BlockheadError:
    return _BY_STATUS.get(status, HostError)(message, status)
