"""Ctrl-C ends a command with no traceback, whatever it was doing."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 130  # the exit status


@contextmanager
def quiet_interrupts() -> Iterator[None]:
    """It is still a KeyboardInterrupt, so that files are tidied and a search can give what it has."""
    if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:  # as in a shell's background
        yield
        return
    was_pressed = False
    report_unraisable = sys.unraisablehook

    def interrupt(*_: object) -> None:
        nonlocal was_pressed
        was_pressed = True
        raise KeyboardInterrupt

    def press_again(lost: "sys.UnraisableHookArgs") -> None:
        """In a finaliser or a callback from C, Python would print the interrupt and carry on."""
        if lost.exc_type is KeyboardInterrupt:
            again = (threading.main_thread().ident, signal.SIGINT)
            threading.Timer(0.05, signal.pthread_kill, again).start()
        elif not was_pressed:
            report_unraisable(lost)

    sys.unraisablehook = press_again
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    except (KeyboardInterrupt, Exception):
        # An extension that is interrupted while it loads raises an error of its own.
        if not was_pressed:
            raise
        sys.exit(INTERRUPTED)
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
