"""Serves the calls of one NoETL process, one at a time.

Every import here delays the first call, so the modules for rare cases load when they are needed.
"""

import os
import sys

if sys.version_info < (3, 9):
    sys.exit("Python 3.9 or later is needed, and this is %d.%d" % sys.version_info[:2])

# Python leaves a script's folder off the path under PYTHONSAFEPATH.
sys.path.append(os.path.dirname(os.path.abspath(__file__)))

from noetl_json import decode, encode, encode_result
from noetl_process import ProcessState, die_with_parent, has_background_work
from noetl_task import Task

CHANNEL_FD = 3
LIFELINE_FD = 4


def serve(marker):
    for fd in (CHANNEL_FD, LIFELINE_FD):
        os.set_inheritable(fd, False)
    die_with_parent(LIFELINE_FD)

    state = ProcessState()
    requests = open(CHANNEL_FD, "rb", closefd=False)
    replies = open(CHANNEL_FD, "wb", closefd=False)

    def reply(text):
        state.write_to_outputs(marker)
        replies.write(text.encode("ascii") + b"\n")
        replies.flush()

    reply("{}")
    for line in requests:
        outcome = answer(decode(line.decode()), state)
        state.restore()
        reply('{"outcome":%s,"reusable":%s}' % (outcome, encode(not has_background_work())))


def answer(request, state):
    task = Task(request)
    try:
        state.export(request["env"])
        return '{"value":%s}' % encode_result(task.run())
    except BaseException as error:
        state.restore()
        from noetl_failure import describe_failure

        return encode({"failure": describe_failure(error, request)})
    finally:
        if os.getpid() != state.pid:
            # The code forked, and this is the copy.
            os._exit(0)
        task.close()


if __name__ == "__main__":
    serve(sys.argv.pop().encode() + b"\n")
