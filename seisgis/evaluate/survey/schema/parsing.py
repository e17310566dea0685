"""Turn plain data into the schema's classes, collecting every fault on the way.

A validator that gave up on an object with one wrong value would hide the checks across its other
values until the next attempt. Here a wrong value becomes absent (NaN, which fails every
comparison) and those checks still run, so an engineer hears of everything at once.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import MISSING, dataclass, fields
from difflib import get_close_matches
from functools import cache
from math import isnan
from operator import attrgetter
from types import UnionType
from typing import (
    Annotated,
    Any,
    ClassVar,
    Generic,
    NamedTuple,
    TypeVar,
    cast,
    dataclass_transform,
    get_args,
    get_origin,
)

from seisgis.errors import SeisgisError
from seisgis.evaluate.survey.schema.kinds import Kind, quoted
from seisgis.schema.columns import AXES

Path = tuple[str | int, ...]


class Fault(NamedTuple):
    path: Path
    error: SeisgisError


def fault(path: str | Path, key: str, /, **values: object) -> Fault:
    steps = tuple(path.split(".")) if isinstance(path, str) else path
    return Fault(steps, SeisgisError(f"survey.{key}", **values))


def given(value: object) -> bool:
    return not isnan(value) if isinstance(value, float) else value not in (None, "", ())


@dataclass_transform(kw_only_default=True)
class Part:
    """A block of a survey, as a dataclass. An absent number is NaN, and an absent label empty."""

    other_names: ClassVar[Mapping[str, str]] = {}

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        dataclass(cls, kw_only=True)

    def check(self) -> Iterator[Fault]:
        """Faults that involve several values, with paths that start at this block."""
        return iter(())

    def require(self, *names: str, why: str = "missing") -> Iterator[Fault]:
        """A name may lead into a block, as ``building.era`` does."""
        return (fault(name, why) for name in names if not given(attrgetter(name)(self)))


P = TypeVar("P", bound=Part)


class Directions(Part, Generic[P]):
    x: P
    y: P

    def __getitem__(self, axis: str) -> P:
        return getattr(self, axis)

    def items(self) -> list[tuple[str, P]]:
        return [(axis, self[axis]) for axis in AXES]


class Key(NamedTuple):
    """One key of a block. It holds a value of a `kind`, or else one or a list of a `part`."""

    name: str
    is_required: bool
    kind: Kind | None = None
    part: type[Part] | None = None
    is_list: bool = False
    may_be_absent: bool = False


def _keys_of(part: type[Part]) -> dict[str, Key]:
    keys = {}
    for field in fields(cast(Any, get_origin(part) or part)):
        is_required = field.default is MISSING and field.default_factory is MISSING
        annotation: Any = get_args(part)[0] if isinstance(field.type, TypeVar) else field.type
        origin, arguments = get_origin(annotation), get_args(annotation)
        if origin is Annotated:
            keys[field.name] = Key(field.name, is_required, kind=arguments[1])
        else:
            inner = arguments[0] if origin in (tuple, UnionType) else annotation
            keys[field.name] = Key(
                field.name, is_required, None, inner, origin is tuple, origin is UnionType
            )
    return keys


# The cast is for mypy, which does not see that a class is hashable.
keys_of = cast(Callable[[type[Part]], dict[str, Key]], cache(_keys_of))


def parse(part: type[P], data: object, path: Path, faults: list[Fault]) -> P:
    """The block, as far as it can be read. It is fit for use only if `faults` stays empty."""
    keys = keys_of(part)
    entries = _entries(part, data, path, faults)
    values: dict[str, Any] = {}
    for name, key in keys.items():
        value = entries.get(name)
        is_blank = value is None or (isinstance(value, str) and not value.strip())
        if key.kind is None:
            values[name] = _nested(key, None if is_blank else value, (*path, name), faults)
        elif not is_blank:
            try:
                values[name] = key.kind.read(value)
            except SeisgisError as error:
                faults.append(Fault((*path, name), error))
                values[name] = key.kind.absent
        elif key.is_required:
            faults.append(fault((*path, name), "missing"))
            values[name] = key.kind.absent
    block = part(**values)
    faults.extend(Fault((*path, *found.path), found.error) for found in block.check())
    return block


def _entries(part: type[Part], data: object, path: Path, faults: list[Fault]) -> Mapping[str, Any]:
    if not isinstance(data, Mapping):
        faults.append(fault(path, "not_a_block", value=quoted(data)))
        return {}
    keys = keys_of(part)
    if data.keys() <= keys.keys():
        return data
    entries = dict(data)
    for name in (name for name in data if name not in keys):
        where = (*path, quoted(name))
        if name in part.other_names:
            if entries.setdefault(part.other_names[name], data[name]) != data[name]:
                faults.append(fault(where, "given_twice", other=part.other_names[name]))
        elif str(name)[:1].isdigit() and data[name] is None:
            faults.append(fault(where, "comma_in_braces"))
        elif nearest := get_close_matches(str(name), keys, n=1):
            faults.append(fault(where, "misspelt_key", nearest=nearest[0]))
        else:
            faults.append(fault(where, "unknown_key"))
    return entries


def _nested(key: Key, value: object, path: Path, faults: list[Fault]) -> object:
    assert key.part is not None
    if not key.is_list:
        if value is None and key.may_be_absent:
            return None
        return parse(key.part, {} if value is None else value, path, faults)
    if value is not None and not isinstance(value, list | tuple):
        faults.append(fault(path, "not_a_list", value=quoted(value)))
        return ()
    if not value and key.is_required:
        faults.append(fault(path, "no_rows"))
    return tuple(parse(key.part, row, (*path, at), faults) for at, row in enumerate(value or ()))


def first_at_each_place(faults: list[Fault]) -> list[Fault]:
    """A wrong value also looks missing, as does all that lies inside it. Say so only once."""
    kept: dict[Path, Fault] = {}
    for found in faults:
        if not any(found.path[:length] in kept for length in range(len(found.path) + 1)):
            kept[found.path] = found
    return list(kept.values())
