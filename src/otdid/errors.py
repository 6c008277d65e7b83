"""The errors that are shown to a user as one message, without a traceback."""


class OtdidError(Exception):
    """A failure whose message names its cause and its remedy."""


class InputError(OtdidError, ValueError):
    """The data or an option cannot be used as given."""


class Caution(str):
    """The text of a warning. Programs go by its `kind`, which stays the same when the words change."""

    kind: str

    def __new__(cls, text: str, kind: str = "") -> "Caution":
        caution = super().__new__(cls, text)
        caution.kind = kind
        return caution


class StretchWarning(UserWarning):
    """The data strain the method's assumptions. The estimate is given all the same."""


class SolverError(OtdidError, RuntimeError):
    """A transport problem or another linear program was not solved to optimality."""
