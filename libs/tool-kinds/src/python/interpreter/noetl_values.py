"""Turns a result into the values that JSON has."""

import math
import os
import sys
from binascii import b2a_base64
from collections.abc import Mapping, Sequence, Set, ValuesView

from noetl_json import encode


def to_plain(result):
    return _convert(result, "result", set())


def _convert(value, path, ancestors):
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if id(value) in ancestors:
        raise ValueError(f"{path} is a circular reference, which JSON cannot hold")

    ancestors.add(id(value))
    if isinstance(value, Mapping):
        plain = {
            _key(key, path, ancestors): _convert(item, f"{path}[{key!r}]", ancestors)
            for key, item in value.items()
        }
    elif isinstance(value, (list, tuple)):
        plain = [_convert(item, f"{path}[{index}]", ancestors) for index, item in enumerate(value)]
    else:
        plain = _convert(_substitute(value, path), path, ancestors)
    ancestors.remove(id(value))
    return plain


def _key(key, path, ancestors):
    plain = _convert(key, f"a key of {path}", ancestors)
    return plain if isinstance(plain, str) else encode(plain)


def _substitute(value, path):
    """A simpler value that stands for this one."""
    if isinstance(value, (bytes, bytearray, memoryview)):
        return b2a_base64(bytes(value), newline=False).decode()
    if _is(value, "decimal", "Decimal"):
        if not value.is_finite():
            return None
        return int(value) if value == value.to_integral_value() else float(value)
    if _is(value, "datetime", "date") or _is(value, "datetime", "time"):
        return value.isoformat()
    if _is(value, "datetime", "timedelta"):
        return value.total_seconds()
    if _is(value, "enum", "Enum"):
        return value.value
    if _is(value, "uuid", "UUID") or isinstance(value, os.PathLike):
        return str(value)
    if hasattr(type(value), "__dataclass_fields__"):
        return {field.name: getattr(value, field.name) for field in sys.modules["dataclasses"].fields(value)}
    if hasattr(type(value), "tolist"):
        return value.tolist()
    if isinstance(value, (set, frozenset)):
        return _in_stable_order(value)
    if isinstance(value, (Set, ValuesView, Sequence)):
        return list(value)
    raise TypeError(f"{path} is of type {type(value).__name__}, which JSON cannot hold")


def _is(value, module, name):
    """A check that imports nothing: a module that is not loaded has made no values."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _in_stable_order(items):
    try:
        return sorted(items)
    except TypeError:
        return sorted(items, key=repr)
