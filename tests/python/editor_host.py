"""A host process that plays audio while it opens the editor again and again.

Its argument is JSON: how many `openings`, each track's `settings` as fractions by name, and whether it
`plays`. The editor is the first track's. Each time the window is closed, it prints a line of JSON and waits
for a line.
"""

import ctypes
import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from screen import Screen
from support import Daw, ild_db, noise

WATCHDOG_S = 240
X_QUERY_TREE = 15


class XError(ctypes.Structure):
    _fields_ = [("header", ctypes.c_long * 4), ("code", ctypes.c_ubyte), ("request", ctypes.c_ubyte)]


@ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.POINTER(XError))
def on_x_error(_display: int, error: "ctypes._Pointer[XError]") -> int:
    """DawDreamer asks about the window manager's frame after it has gone. Any other error is fatal."""
    if error.contents.request != X_QUERY_TREE:
        print(f"X error {error.contents.code} in request {error.contents.request}", file=sys.stderr)
        os._exit(1)
    return 0


class MallocInfo(ctypes.Structure):
    _fields_ = [("counts", ctypes.c_size_t * 10)]


def allocated_mb() -> float:
    """What is in use. Resident memory would also count each spare arena that a new thread was given."""
    ask = ctypes.CDLL(None).mallinfo2
    ask.restype = MallocInfo
    counts = ask().counts
    return (counts[4] + counts[7]) / 1e6


@contextmanager
def start(
    screen: Screen, openings: int, *settings: dict[str, float], plays: bool = True
) -> Iterator[subprocess.Popen]:
    job = json.dumps({"openings": openings, "settings": settings or [{}], "plays": plays})
    with subprocess.Popen(
        [sys.executable, __file__, job],
        env=screen.environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as host:
        watchdog = threading.Timer(WATCHDOG_S, host.kill)
        watchdog.start()
        try:
            yield host
        finally:
            watchdog.cancel()
            host.kill()


def threads(host: subprocess.Popen) -> set[str]:
    """Those that the host had before it opened the editor."""
    return set(next(line for line in host.stdout if line.startswith("threads")).split()[1:])


def report(host: subprocess.Popen) -> dict:
    for line in host.stdout:
        if line.startswith("{"):
            print(file=host.stdin, flush=True)
            return json.loads(line)
    raise AssertionError(f"the host ended with status {host.wait()}")


def main(openings: int, settings: list[dict[str, float]], plays: bool) -> None:
    tracks = [Daw(noise(24_000)) for _ in settings]
    for track, values in zip(tracks, settings, strict=True):
        for name, fraction in values.items():
            track.set(name, fraction)
    bounces = [[track.bounce() for track in tracks][0]]
    ctypes.CDLL("libX11.so.6").XSetErrorHandler(on_x_error)
    count = 0
    stopped = threading.Event()

    def play() -> None:
        nonlocal count
        while not stopped.wait(0.02):
            if plays:
                bounces[0] = tracks[0].bounce()
            count += 1

    player = threading.Thread(target=play)
    player.start()
    print("threads", *os.listdir("/proc/self/task"), flush=True)
    for _ in range(openings):
        before = count
        tracks[0].plugin.open_editor()
        while_open = count - before
        while count < before + while_open + 2:
            time.sleep(0.01)
        state = {
            "azimuth": 360 * tracks[0].plugin.get_parameter(tracks[0].indices["Azimuth"]) - 180,
            "ild_db": float(ild_db(bounces[0])),
            "level": float(np.abs(bounces[0]).max()),
            "bounces_while_open": while_open,
            "allocated_mb": allocated_mb(),
            "threads": len(os.listdir("/proc/self/task")),
        }
        print(json.dumps(state), flush=True)
        sys.stdin.readline()
    stopped.set()
    player.join()


if __name__ == "__main__":
    main(**json.loads(sys.argv[1]))
