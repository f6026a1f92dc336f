"""Compiles the code of a task, once for all the calls that repeat it."""

CACHE_SIZE = 256
CodeType = type((lambda: None).__code__)

_programs = {}


class Program:
    """Evaluating `code` gives None, or a tuple holding the value of a top-level return."""

    def __init__(self, code):
        self.code = code
        blocks = list(_blocks(code))
        self.names = {name for block in blocks for name in block.co_names}
        self.defines_main = "main" in self.names and any(block.co_name == "main" for block in blocks)


def load_program(source, file, line):
    key = (source, file, line)
    program = _programs.pop(key, None) or Program(_compile(place(source, line), file))
    _programs[key] = program
    if len(_programs) > CACHE_SIZE:
        del _programs[next(iter(_programs))]
    return program


def place(source, line):
    """The source moved down to its line, so that Python numbers it as the playbook does."""
    return "\n" * (line - 1) + source


def _compile(source, file):
    try:
        return compile(source, file, "exec")
    except SyntaxError as error:
        if error.msg != "'return' outside function":
            raise
    from noetl_return import compile_with_return

    return compile_with_return(source, file)


def _blocks(code):
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _blocks(constant)
