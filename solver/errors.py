"""The errors that a user can cause. Each message names the cause and the remedy, and needs no traceback."""

from __future__ import annotations

from .messages import Message, tr, verbatim


class ParkRideError(Exception):
    """The base class of every error that is shown to the user as it is."""

    def __init__(self, message: Message) -> None:
        super().__init__(message)

    @property
    def message(self) -> Message:
        """The error's text as a value, which can be rendered with labels or placed in another message."""
        return verbatim(self.args[0])


class InputError(ParkRideError, ValueError):
    """A layer, table or parameter cannot be used."""


class InfeasibleError(ParkRideError):
    """No plan meets the rules.

    Attributes
    ----------
    proven : bool
        True if no plan exists, and False if the search merely found none.
    """

    def __init__(self, message: Message, proven: bool = True) -> None:
        super().__init__(message)
        self.proven = proven


class Cancelled(ParkRideError):
    """The user stopped the run."""

    def __init__(self) -> None:
        super().__init__(tr("Cancelled."))
