"""Calls a task's `main`, finding each parameter by its name."""

FunctionType = type(lambda: None)

# The flags of inspect, which is slow to import.
CO_VARARGS = 0x04
CO_VARKEYWORDS = 0x08


def call_main(main, args, scope, data):
    function = main
    while hasattr(function, "__wrapped__"):
        function = function.__wrapped__
    if not isinstance(function, FunctionType):
        raise TypeError(f"main must be a function, not {type(function).__name__}")
    code = function.__code__
    if code.co_flags & CO_VARARGS:
        raise TypeError("main cannot take *args, because its parameters are bound by name")

    names = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    sources = [
        args,
        {"context": scope, "args": args},
        *(source for source in (scope.get("input"), data) if isinstance(source, dict)),
        scope,
        {"input_data": args} if data is None else {"input_data": args, "data": data},
        _defaults(function),
    ]
    values = {name: _look_up(name, sources, args) for name in names}
    positional = [values.pop(name) for name in names[: code.co_posonlyargcount]]
    if code.co_flags & CO_VARKEYWORDS:
        values.update((name, value) for name, value in args.items() if name not in names)

    result = main(*positional, **values)
    return _await(result) if hasattr(type(result), "__await__") else result


def _defaults(function):
    code = function.__code__
    trailing = zip(reversed(code.co_varnames[: code.co_argcount]), reversed(function.__defaults__ or ()))
    return {**dict(trailing), **(function.__kwdefaults__ or {})}


def _look_up(name, sources, args):
    for source in sources:
        if name in source:
            return source[name]
    known = ", ".join(args) or "none"
    raise TypeError(f"nothing gives main's parameter {name!r} a value (the task's args: {known})")


def _await(awaitable):
    import asyncio

    async def wait():
        return await awaitable

    return asyncio.run(wait())
