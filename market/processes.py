"""Housekeeping for worker processes."""

import multiprocessing
import os
import signal
import threading


def exit_with_parent() -> None:
    """Leave Ctrl-C to the parent, and stop when it does, even if it is killed."""
    parent = multiprocessing.parent_process()
    assert parent is not None

    def watch() -> None:
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
