"""Where in a user's code an error arose."""

from traceback import walk_tb

from ..clearing.errors import BidError

_CALLERS = "stabmarket", "pydantic"
"""The packages through which a user's code is reached."""


def blame(error: BaseException) -> str:
    """The cause, after the last line that the error passed in the user's own file."""
    cause = str(error) if isinstance(error, BidError) else f"{type(error).__name__}: {error}"
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        return f"{error.filename}, line {error.lineno}: {type(error).__name__}: {error.msg}"
    places = [
        (frame.f_code.co_filename, line)
        for frame, line in walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").partition(".")[0] not in _CALLERS
    ]
    if not places:
        return cause
    file, line = [place for place in places if place[0] == places[0][0]][-1]
    return f"{file}, line {line}: {cause.removesuffix(': ')}"
