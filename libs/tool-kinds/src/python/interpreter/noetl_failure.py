"""Describes an exception in the playbook's terms."""

import linecache
import sys
import traceback

from noetl_program import place


def describe_failure(error, request):
    file, first_line = request["file"], request["line"]
    lines = [line + "\n" for line in place(request["code"], first_line).split("\n")]
    # Quote the code that ran. The file may hold it indented and with templates, or be on another machine.
    linecache.cache[file] = (0, None, lines, file)

    if isinstance(error, SyntaxError) and error.filename == file and error.lineno:
        error.text = linecache.getline(file, error.lineno)
        message, line = error.msg, error.lineno
    else:
        frames = traceback.walk_tb(error.__traceback__)
        own_lines = [number for frame, number in frames if frame.f_code.co_filename == file]
        message, line = _message(error), own_lines[-1] if own_lines else None

    return {
        "kind": _kind(error, message),
        "exception": type(error).__name__,
        "message": message,
        "traceback": _format(error, file),
        "sourceLine": line and line - first_line + 1,
    }


def _message(error):
    if isinstance(error, SystemExit) and isinstance(error.code, int):
        return f"the code exited with status {error.code}"
    try:
        return str(error)
    except Exception:
        return ""


def _kind(error, message):
    if isinstance(error, getattr(sys.modules.get("json"), "JSONDecodeError", ())):
        return "parse"
    if isinstance(error, (TypeError, ValueError, KeyError, IndexError)):
        return "schema"
    # A misspelt name or module that mentions a timeout would not be cured by a retry.
    if isinstance(error, (NameError, AttributeError, ImportError, SyntaxError)):
        return "unknown"
    if "timeout" in f"{type(error).__name__} {message}".lower():
        return "timeout"
    return "unknown"


def _format(error, file):
    """The traceback from the code's first frame on, without the frames that led there."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_code.co_filename != file:
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames))
