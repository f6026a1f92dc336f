"""Runs the code of one task in a namespace of its own."""

import sys

from noetl_main import call_main
from noetl_program import load_program

PREDEFINED_MODULES = ("os", "json", "datetime", "uuid")
NAME_LOOKUPS = {"eval", "exec", "globals", "locals"}


class Task:
    def __init__(self, request):
        self._request = request
        self._module = type(sys)("__main__")

    def run(self):
        request, module = self._request, self._module
        program = load_program(request["code"], request["file"], request["line"])
        args, scope = request["args"], request["scope"]
        for name in request["literalArgs"]:
            args[name] = _parse_literal(args[name])

        given = _predefined_names(program, args, scope)
        given.update((alias, _import(source, member)) for alias, source, member in request["imports"])
        given.update(args)

        if program.defines_main:
            # A script that calls its own main() behind the usual guard must not run it twice.
            module.__name__ = "__task__"
        # Dataclasses and pickle find a class through its module.
        sys.modules[module.__name__] = module
        vars(module).update(given)
        return _evaluate(program, vars(module), given, args, scope)

    def close(self):
        """Drops the code's variables as the end of a script would, which closes the files it left open."""
        namespace = vars(self._module)
        for name in [name for name in reversed(namespace) if not name.startswith("__")]:
            del namespace[name]


def _evaluate(program, namespace, given, args, scope):
    try:
        returned = eval(program.code, namespace)
        if returned is not None:
            return returned[0]
        if callable(namespace.get("main")):
            return call_main(namespace["main"], args, scope, given["data"])
    except SystemExit as stop:
        if stop.code not in (None, 0):
            raise
    if "result" in namespace:
        return namespace["result"]
    defined = [name for name in namespace if name not in given and not name.startswith("__")]
    return {
        "status": "success",
        "message": "The code ran and set no result",
        "locals_count": len(defined),
        "locals_keys": defined,
    }


def _predefined_names(program, args, scope):
    names = {
        "context": scope,
        "workload": scope.get("workload", {}),
        "data": scope.get("data", scope.get("result")),
        "args": args,
        "input_data": args,
    }
    for module in PREDEFINED_MODULES:
        if module in program.names or not NAME_LOOKUPS.isdisjoint(program.names):
            names[module] = __import__(module)
    return names


def _import(module, member):
    if member is None:
        __import__(module)
        return sys.modules[module]
    try:
        return getattr(__import__(module, fromlist=[member]), member)
    except AttributeError:
        raise ImportError(f"cannot import name {member!r} from {module!r}") from None


def _parse_literal(text):
    from ast import literal_eval

    try:
        value = literal_eval(text.strip())
    except (SyntaxError, TypeError, ValueError, MemoryError, RecursionError):
        return text
    return value if isinstance(value, (dict, list)) else text
