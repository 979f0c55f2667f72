"""The building blocks of the scenario format."""

import math
import sys
import unicodedata
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, get_args, get_origin

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    SerializationInfo,
    SerializerFunctionWrapHandler,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    WrapValidator,
    field_validator,
    model_serializer,
)


def _number_or_name(value: Any) -> Any:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if isinstance(value, str) or (is_number and abs(value) <= sys.float_info.max):
        return value
    raise ValueError("must be a finite number or the name of a profile column")


def _or_text(value: Any, check: ValidatorFunctionWrapHandler) -> Any:
    return composed(value) if isinstance(value, str) else check(value)


def _is_plain(text: str) -> bool:
    return not any(unicodedata.category(character) in ("Cc", "Cs") for character in text)


def _one_line(text: str) -> str:
    if not text.strip():
        raise ValueError("must have some text in it")
    if not _is_plain(text):
        raise ValueError("must be one line of plain text")
    return text


def _label(text: str) -> str:
    return composed(_one_line(text)) if text else text


def composed(text: str) -> str:
    """Text with each accent joined to its letter, as a keyboard types it."""
    return unicodedata.normalize("NFC", text)


def _storable(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {_storable(key): _storable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_storable(item) for item in value]
    if isinstance(value, str) and _is_plain(value.replace("\n", "")):
        return value
    if isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    raise ValueError("must hold only finite numbers, plain text, true, false, lists and tables")


def _words(annotation: Any) -> list[str]:
    """Those from which a key of this type must choose."""
    lists = (kind for kind in (annotation, *get_args(annotation)) if get_origin(kind) is Literal)
    return [word for kind in lists for word in get_args(kind) if isinstance(word, str)]


Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Margin = Annotated[float, Field(ge=0, le=9)]
"""A share, which a percentage would overshoot."""
Delay = Annotated[float, Field(ge=0, le=60)]
"""Seconds, which milliseconds would overshoot."""
Hours = Annotated[float, Field(ge=0, le=1_000_000)]
FileName = Annotated[str, AfterValidator(_one_line)]
Name = Annotated[FileName, AfterValidator(composed)]
Label = Annotated[str, AfterValidator(_label)]
"""A name, or nothing."""

Profiled = Annotated[float | str, BeforeValidator(_number_or_name)]
"""A number, or the name of a profile column."""
FACTOR = r"(?:\d{1,15}\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?"
"""What may follow a `*`, to scale a profile or a key."""

_OR_TEXT, _AS_IT_IS = WrapValidator(_or_text), PlainSerializer(lambda value: value)
_OR_PROFILE = WithJsonSchema({"anyOf": [{"type": "number"}, {"type": "string"}]})
Limit = Annotated[Positive, _OR_TEXT, _AS_IT_IS, _OR_PROFILE]
WholeLimit = Annotated[int, Field(gt=0), _OR_TEXT, _AS_IT_IS, _OR_PROFILE]
SignedLimit = Annotated[float, _OR_TEXT, _AS_IT_IS, _OR_PROFILE]
"""A criterion's limit may name a profile. `Scenario.stability_at` puts a number in its place."""

BusRef = Annotated[int, _OR_TEXT, _AS_IT_IS, WithJsonSchema({"type": "bus"})]
"""A bus's number. It may be written as the bus's name, which loading turns into the number."""

Options = Annotated[dict[str, Any], AfterValidator(_storable)]
"""A free table, whose keys are for its reader to check."""


FOR_FINGERPRINT = {"for": "fingerprint"}


class Table(BaseModel):
    """A TOML table: frozen, finite, strictly typed, and with no unknown keys.

    The docstrings of a table and its keys are written for users. `make reference` turns them into
    `docs/keys.md`, so their links start from that page.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, strict=True)

    unhashed_defaults: ClassVar[tuple[str, ...]] = ()
    """Keys that a fingerprint ignores at their default. Every new key belongs here, so that a
    stored sweep still knows its scenario."""

    @model_serializer(mode="wrap")
    def _dump(self, dump: SerializerFunctionWrapHandler, info: SerializationInfo) -> Any:
        values = dump(self)
        for key in self.unhashed_defaults if info.context == FOR_FINGERPRINT else ():
            if getattr(self, key) == type(self).model_fields[key].get_default(
                call_default_factory=True
            ):
                values.pop(key, None)
        return values

    @field_validator("*", mode="before")
    @classmethod
    def _from_python(cls, value: Any, info: ValidationInfo) -> Any:
        """Strict typing should not tell a list from a tuple, NumPy's numbers from Python's, or
        one letter case from another in a word that is chosen from a list."""
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, str) and info.field_name:
            words = _words(cls.model_fields[info.field_name].annotation)
            return next((word for word in words if word.casefold() == value.casefold()), value)
        return tuple(value) if isinstance(value, list) else value

    @classmethod
    def table_at(cls, key: str) -> "type[Table] | None":
        """The kind of table that `key` holds, alone or in a list. None for a plain value."""
        annotation = cls.model_fields[key].annotation
        for kind in (annotation, *get_args(annotation)):
            if isinstance(kind, type) and issubclass(kind, Table):
                return kind
        return None
