"""The stability services in a reader's words."""

import re

from ..criteria import criterion


def service_name(key: str) -> str:
    """`response_7s` is response in 7 s. A criterion's name stands for being counted in it."""
    if speed := re.fullmatch(r"response_([^_]+)s(?:_after_(.+)s)?", key):
        return f"response in {speed[1]} s" + f" after {speed[2]} s" * bool(speed[2])
    return criterion(key).name
