"""Doing slow work in a copy of this process, so that trading goes on meanwhile."""

import contextlib
import gc
import os
import signal
import stat
import sys
import traceback
import warnings
from collections.abc import Callable

_NICENESS = 5


def fork(work: Callable[[], None], *, only_when_idle: bool = False) -> int:
    """The child's process id, for the caller to wait on. It exits with 0 unless `work` raises.

    A child that is merely nice keeps a core for milliseconds after the market has woken. One that
    runs `only_when_idle` gives it up at once, but may never finish on a machine that is full.
    """
    with warnings.catch_warnings():
        # The child takes no lock that another thread could hold.
        warnings.simplefilter("ignore", DeprecationWarning)
        child = os.fork()
    if child:
        return child
    status = 1
    try:
        gc.disable()
        signal.set_wakeup_fd(-1)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        _close_sockets()
        os.nice(_NICENESS)
        if only_when_idle and sys.platform == "linux":
            with contextlib.suppress(OSError):  # some sandboxes refuse it
                os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
        work()
        status = 0
    except BaseException as error:
        os.write(2, "".join(traceback.format_exception_only(error)).encode())
    finally:
        os._exit(status)


def _close_sockets() -> None:
    """So that the parent's ports and connections end when it does."""
    for name in os.listdir("/dev/fd"):  # noqa: PTH208
        try:
            if int(name) > 2 and stat.S_ISSOCK(os.fstat(int(name)).st_mode):
                os.close(int(name))
        except OSError:
            continue  # the listing's own descriptor
