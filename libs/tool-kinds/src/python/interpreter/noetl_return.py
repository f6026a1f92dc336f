"""Compiles code that has `return` at its top level.

The code becomes the body of a function whose variables are all global, so it keeps one namespace.
Raising an exception instead would be caught by the code's own `except` and `with` blocks.
"""

import ast
from types import CodeType


class _TopLevel(ast.NodeTransformer):
    """Rewrites the statements that would mean something else inside a function."""

    def __init__(self):
        self.future_imports = []

    def _keep(self, node):
        return node

    visit_FunctionDef = visit_AsyncFunctionDef = visit_ClassDef = _keep

    def visit_Return(self, node):
        # The tuple tells `return None` from reaching the end.
        if node.value is not None:
            node.value = ast.copy_location(ast.Tuple([node.value], ast.Load()), node.value)
        return node

    def visit_AnnAssign(self, node):
        # A simple annotated name cannot be global.
        node.simple = 0
        return node

    def visit_ImportFrom(self, node):
        if node.module == "__future__":
            self.future_imports.append(node)
            return None
        if node.names[0].name == "*":
            statement = ast.parse(f"exec({ast.unparse(node)!r}, globals())").body[0]
            return ast.increment_lineno(statement, node.lineno - 1)
        return node


def compile_with_return(source, file):
    top_level = _TopLevel()
    body = top_level.visit(ast.parse(source, file)).body

    draft = _compile_function(top_level.future_imports, body, file)
    variables = [name for name in {*draft.co_varnames, *draft.co_cellvars} if name.isidentifier()]
    if variables:
        body = [ast.Global(variables), *body]
    return _compile_function(top_level.future_imports, body, file).replace(co_name="<module>")


def _compile_function(imports, body, file):
    function = ast.parse("def task(): pass").body[0]
    function.body = body
    module = ast.fix_missing_locations(ast.Module([*imports, function], []))
    return next(item for item in compile(module, file, "exec").co_consts if isinstance(item, CodeType))
