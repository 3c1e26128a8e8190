"""A rule's end of the line to server.py. Every job imports it, so it imports next to nothing."""

import os
import signal
import socket

# The variable that holds the path of the server's socket.
ADDRESS = "MALARIAFIT_SERVER"
# As in a shell, a job that a signal ended has this status plus the signal's number.
SIGNALLED = 128


def end_quietly_on_interrupt() -> None:
    """Ctrl-C reaches every process of a run, and each would otherwise print a traceback."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)


def delegate(arguments: list[str]) -> int | None:
    """Have the server run a job. Returns its exit status, or None if there is no server."""
    address = os.environ.get(ADDRESS)
    if not address:
        return None
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as line:
        try:
            line.connect(address)
            line.send(os.fsencode("\0".join(arguments)))
            reply = line.recv(1)
        except OSError:
            return None
    return reply[0] if reply else 1
