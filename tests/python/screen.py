"""A virtual screen, with a window manager and a hand on the mouse."""

import contextlib
import os
import re
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

import numpy as np
from scipy import ndimage

PROGRAMS = ("Xvfb", "openbox", "xdotool", "wmctrl", "import", "xwininfo")
ACCENT = (0xFF, 0xB8, 0x5C)


T = TypeVar("T")


def wait_for(what: str, found: Callable[[], T], seconds: float = 30) -> T:
    deadline = time.monotonic() + seconds
    while not (result := found()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.03)
    return result


class Screen:
    def __init__(self, display: str) -> None:
        self.environment = os.environ | {"DISPLAY": display}

    def run(self, *command: object) -> str:
        return subprocess.run(
            list(map(str, command)), env=self.environment, capture_output=True, text=True, timeout=60
        ).stdout

    def windows(self) -> list[str]:
        return [line.split()[0] for line in self.run("wmctrl", "-l").splitlines()]

    def window(self) -> str:
        return wait_for("the editor's window", self.windows)[0]

    def named(self, title: str) -> str | None:
        return next(
            (line.split()[0] for line in self.run("wmctrl", "-l").splitlines() if title in line), None
        )

    def child_named(self, window: str, title: str) -> str | None:
        found = re.search(
            rf'^ +(0x\w+) "{title}"', self.run("xwininfo", "-tree", "-id", window), re.MULTILINE
        )
        return found and found[1]

    def close(self, window: str) -> None:
        """Asks until it has gone: a window that is still opening drops the request."""
        wait_for(
            "the window to close",
            lambda: self.run("wmctrl", "-i", "-c", window) or window not in self.windows(),
        )

    def point(self, window: str, x: float, y: float) -> None:
        self.run("xdotool", "mousemove", "--window", window, round(x), round(y), "sleep", 0.1)

    def click(self, window: str, x: float, y: float) -> None:
        self.point(window, x, y)
        self.run("xdotool", "mousedown", 1, "sleep", 0.1, "mouseup", 1, "sleep", 0.3)

    def drag(
        self, window: str, start: tuple[float, float], end: tuple[float, float], hold_s: float = 0.3
    ) -> None:
        self.point(window, *start)
        self.run("xdotool", "mousedown", 1, "sleep", 0.2)
        for share in (0.2, 0.5, 0.8, 1):
            self.point(window, *(one + share * (other - one) for one, other in zip(start, end, strict=True)))
        self.run("xdotool", "sleep", hold_s, "mouseup", 1, "sleep", 0.3)

    def painted_window(self) -> str:
        return wait_for("the first frame", lambda: next(filter(self.is_painted, self.windows()), None))

    def geometry(self, window: str) -> dict[str, int]:
        lines = self.run("xdotool", "getwindowgeometry", "--shell", window).split()
        return {name: int(value) for name, value in (line.split("=") for line in lines)}

    def size(self, window: str) -> tuple[int, int]:
        box = self.geometry(window)
        return box["WIDTH"], box["HEIGHT"]

    def photograph(self, window: str, path: Path | str) -> None:
        self.run("import", "-window", window, "-strip", f"PNG24:{path}")

    def pixels(self, x: int, y: int, width: int, height: int) -> np.ndarray:
        """Cut from the whole screen: given a window that has gone, `import` would wait for a click."""
        command = [
            "import",
            "-silent",
            "-window",
            "root",
            "-crop",
            f"{width}x{height}+{x}+{y}",
            "-depth",
            "8",
            "ppm:-",
        ]
        image = subprocess.run(command, env=self.environment, capture_output=True, timeout=60).stdout
        _, size, _, data = image.split(b"\n", 3)
        return np.frombuffer(data, "u1").reshape(*reversed(list(map(int, size.split()))), 3).astype(int)

    def picture(self, window: str) -> np.ndarray:
        about = self.run("xwininfo", "-id", window)
        return self.pixels(
            *map(int, re.findall(r"(?:Absolute upper-left [XY]|Width|Height): +(-?\d+)", about))
        )

    def is_whole(self, window: str) -> bool:
        """Whether the editor's plain margin runs down its right side and along its foot, round a source."""
        picture = self.picture(window)
        margins = np.concatenate([picture[:, -2], picture[-2]])
        return picture[1, 1].any() and (margins == picture[1, 1]).all() and (picture == ACCENT).all(-1).any()

    def find_source(self, window: str, is_sounding: bool = False) -> tuple[float, float] | None:
        """The solid disc of the accent colour in the left half. It has a halo while it sounds."""
        picture = self.picture(window)
        height, width, _ = picture.shape
        solid = ndimage.binary_erosion((picture == ACCENT).all(-1), np.ones((9, 9)))
        solid[: height // 7] = solid[:, width // 2 :] = False
        if not solid.any():
            return None
        y, x = ndimage.center_of_mass(solid)
        red, _, blue = picture[round(y) + 12, round(x) + 12]
        return (x, y) if red > blue or not is_sounding else None

    def is_painted(self, window: str) -> bool:
        """Whether the window shows more than a few flat colours."""
        box = self.geometry(window)
        strip = self.pixels(box.get("X", 0), box.get("Y", 0) + 200, 200, 100)
        return len(np.unique(strip.reshape(-1, 3), axis=0)) > 20


@contextlib.contextmanager
def virtual_screen(*options: str, size: str = "2100x1400") -> Iterator[Screen]:
    with contextlib.ExitStack() as stack:

        def start(command: list[str], **arguments: object) -> subprocess.Popen:
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL, **arguments))
            stack.callback(process.terminate)
            return process

        server = start(
            [
                "Xvfb",
                "-displayfd",
                "1",
                "-nolisten",
                "tcp",
                "-noreset",
                "-screen",
                "0",
                f"{size}x24",
                *options,
            ],
            stdout=subprocess.PIPE,
        )
        screen = Screen(f":{server.stdout.readline().decode().strip()}")
        start(["openbox"], env=screen.environment, stdout=subprocess.DEVNULL)
        wait_for("the window manager", lambda: screen.run("wmctrl", "-m"))
        yield screen
