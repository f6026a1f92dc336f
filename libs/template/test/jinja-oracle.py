"""Renders a batch of templates with Jinja2, set up for the playbook language's documented differences."""

import base64
import json
import sys
import warnings

import jinja2

warnings.simplefilter("ignore")


class Undefined(jinja2.ChainableUndefined):
    __hash__ = jinja2.ChainableUndefined.__hash__

    def __eq__(self, other):
        return False

    def __ne__(self, other):
        return True


class Environment(jinja2.Environment):
    def getattr(self, subject, name):
        """A key beats a method."""
        if isinstance(subject, dict) and name in subject:
            return subject[name]
        return super().getattr(subject, name)


def stored(value):
    """Inside a list or a map, undefined is null and a whole float is an integer."""
    if isinstance(value, dict):
        return {key: stored(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [stored(item) for item in value]
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return None if isinstance(value, jinja2.Undefined) else value


def to_json(value, indent=None):
    return json.dumps(value if isinstance(value, float) else stored(value), indent=indent, ensure_ascii=False)


class Map(dict):
    __str__ = to_json


class List(list):
    __str__ = to_json


def printing_as_json(value):
    if isinstance(value, dict):
        return Map({key: printing_as_json(item) for key, item in value.items()})
    return List(map(printing_as_json, value)) if isinstance(value, list) else value


def finalize(value):
    return to_json(value) if isinstance(value, (dict, list, tuple)) else value


environment = Environment(undefined=Undefined, finalize=finalize, keep_trailing_newline=True, optimized=False)
environment.filters.update(tojson=to_json, b64encode=lambda value: base64.b64encode(str(value).encode()).decode())
environment.globals.update(null=None, now=lambda: "2026-01-02T03:04:05Z")


def render(source, scopes):
    try:
        template = environment.from_string(source)
    except jinja2.TemplateSyntaxError:
        return [None] * len(scopes)
    return [attempt(template, scope) for scope in scopes]


def attempt(template, scope):
    try:
        return template.render(printing_as_json(scope))
    except Exception:
        return None


json.dump([render(**case) for case in json.load(sys.stdin)], sys.stdout)
