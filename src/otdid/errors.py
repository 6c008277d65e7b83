"""The errors that are shown to a user as one message, without a traceback."""

import errno
from typing import Any

# For the failures of the system that a user can mend.
REMEDIES: dict[Any, str] = {
    errno.ENOSPC: "Make room on the disk, and run again.",
    errno.EDQUOT: "Make room on the disk, and run again.",
    errno.ENAMETOOLONG: "Choose a shorter name.",
}
KILLED = "was killed, as happens when memory runs out. Run again with fewer --cores."


def cannot_write(error: OSError, what: object) -> str:
    return f"Cannot write {what}: {error.strerror}. {REMEDIES.get(error.errno, 'Choose another place.')}"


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
