"""Keeps the process fit for the next call, and ends it with its parent."""

import _signal
import _thread
import fcntl
import os
import sys

OUTPUT_FDS = (1, 2)


class ProcessState:
    """The parts of the process that a call may change, as they were at the start."""

    def __init__(self):
        self.pid = os.getpid()
        self._directory = os.getcwd()
        self._environment = dict(os.environ)
        self._encoded_environment = dict(os.environ._data)
        self._path = list(sys.path)
        self._argv = list(sys.argv)
        self._stdin = sys.stdin
        self._output_copies = [os.dup(fd) for fd in OUTPUT_FDS]
        self._streams = [_open_output(fd) for fd in OUTPUT_FDS]
        self.restore()

    def export(self, variables):
        for name, value in variables.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value

    def restore(self):
        self._restore_streams()
        os.chdir(self._directory)
        sys.path[:] = self._path
        sys.argv = list(self._argv)
        # Comparing os.environ itself would decode every entry, which costs more than a whole call.
        if os.environ._data != self._encoded_environment:
            os.environ.clear()
            os.environ.update(self._environment)

    def write_to_outputs(self, data):
        for fd in self._output_copies:
            os.write(fd, data)

    def _restore_streams(self):
        _flush(sys.stdout)
        _flush(sys.stderr)
        # A wrapper that the code put around a stream closes it when dropped, so drop it first.
        sys.stdout, sys.stderr = self._streams
        for index, fd in enumerate(OUTPUT_FDS):
            os.dup2(self._output_copies[index], fd)
            if not _flush(self._streams[index]):
                self._streams[index] = _open_output(fd)
        sys.stdout, sys.stderr = self._streams
        # The built-in exit() closes stdin.
        if self._stdin.closed:
            self._stdin = open(os.devnull)
        sys.stdin = self._stdin


def _open_output(fd):
    return open(fd, "w", buffering=1, encoding="utf-8", errors="backslashreplace", closefd=False)


def _flush(stream):
    """Whether the stream still works."""
    try:
        stream.flush()
        return True
    except Exception:
        return False


def has_background_work():
    """Whether a child process or a thread other than a daemon is still running."""
    threading = sys.modules.get("threading")
    if threading and sum(not thread.daemon for thread in threading.enumerate()) > 1:
        return True
    try:
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass
    except ChildProcessError:
        return False
    return True


def die_with_parent(lifeline_fd):
    """Kills the process group when the other end of the lifeline closes."""
    if hasattr(fcntl, "F_SETSIG"):
        # Linux sends the signal itself, so it works even while C code holds the interpreter's lock.
        fcntl.fcntl(lifeline_fd, fcntl.F_SETOWN, -os.getpgrp())
        fcntl.fcntl(lifeline_fd, fcntl.F_SETSIG, _signal.SIGKILL)
        fcntl.fcntl(lifeline_fd, fcntl.F_SETFL, os.O_ASYNC)
    else:
        _thread.start_new_thread(_kill_group_on_close, (lifeline_fd,))


def _kill_group_on_close(fd):
    os.read(fd, 1)
    os.killpg(os.getpgrp(), _signal.SIGKILL)
