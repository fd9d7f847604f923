"""The command line, with a SIGKILL at a chosen point: `victim.py VICTIM N ARGUMENTS…`.

The launcher is killed as it is about to rename its nth file; a worker, as the nth batch arrives.
"""

import itertools
import os
import signal
import sys

import psutil

from lassodist.cli import main
from lassodist.store import writer


def kill_launcher(nth):
    renames = itertools.count(1)

    def audit(event, arguments):
        if event == "os.rename" and "_lassodist" in str(arguments[0]) and next(renames) == nth:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(audit)


def kill_worker(nth):
    batches, add = itertools.count(1), writer.Writer.add

    def add_and_kill(self, result):
        add(self, result)
        if next(batches) == nth:
            psutil.Process().children()[0].kill()
            print("Killed a worker.", file=sys.stderr)

    writer.Writer.add = add_and_kill


if __name__ == "__main__":
    writer.FLUSH_SECONDS = 0  # Many commits, even in a short run.
    {"launcher": kill_launcher, "worker": kill_worker}[sys.argv[1]](int(sys.argv[2]))
    main(sys.argv[3:])
