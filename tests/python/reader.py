"""A desktop session of its own with accessibility on, and the programs that read it.

Run as a program, it runs its arguments as a command while every Auricle window is being read.
"""

import contextlib
import json
import os
import pty
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from screen import wait_for

LAUNCHER = "/usr/libexec/at-spi-bus-launcher"
PROGRAMS = ("dbus-daemon", "dbus-send", "orca", LAUNCHER)
CLIENT = ["/usr/bin/python3", str(Path(__file__).with_name("reader_client.py"))]
ASK_BUS = ["dbus-send", "--session", "--print-reply"]


@contextlib.contextmanager
def running(command: list[str], environment: dict[str, str], **options: object) -> Iterator[subprocess.Popen]:
    with subprocess.Popen(
        command, env=environment, stderr=subprocess.DEVNULL, text=True, **options
    ) as process:
        try:
            yield process
        finally:
            process.terminate()
            # Orca heeds that only with its next event.
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(1)
            process.kill()


class Reader:
    def __init__(self, environment: dict[str, str]) -> None:
        self.environment = environment

    def run(self, *command: object) -> str:
        words = list(map(str, command))
        return subprocess.run(words, env=self.environment, capture_output=True, text=True, timeout=60).stdout

    def do(self, *arguments: object) -> str:
        return self.run(*CLIENT, *arguments)

    def tree(self) -> list[dict]:
        return [json.loads(line) for line in self.do("tree").splitlines() if line]

    def wait_for(self, name: str, state: str = "visible") -> dict:
        def found() -> dict | None:
            return next(
                (node for node in self.tree() if node["name"] == name and state in node["states"]), None
            )

        return wait_for(f"{name} to be {state}", found)

    def focus(self, name: str, focused: str = "") -> None:
        """A list passes the focus on to one of its rows."""
        self.do("focus", name)
        self.wait_for(focused or name, "focused")

    @contextlib.contextmanager
    def orca(self, log: Path) -> Iterator[None]:
        """It finds no voice, and writes what it would say to the log."""
        # Only to a terminal does it write each line at once.
        self.environment.update(SPEECHD_ADDRESS=f"unix_socket:{log}.none", SPEECHD_CMD="/bin/false")
        ours, its = pty.openpty()
        command = ["orca", "--disable", "braille", "--debug-file", os.ttyname(its)]
        with (
            log.open("w") as file,
            running(["cat"], self.environment, stdin=ours, stdout=file),
            running(command, self.environment, stdout=subprocess.DEVNULL),
        ):
            wait_for("Orca", lambda: "Starting registry" in log.read_text(errors="replace"))
            yield
        os.close(ours)
        os.close(its)


def transcript(log: Path) -> list[str]:
    return re.findall(
        r"SPEECH OUTPUT: '(.*?)' ?(?:voice=\w+)? ?(?:\{|None|$)",
        log.read_text(errors="replace"),
        re.MULTILINE,
    )


@contextlib.contextmanager
def session(environment: dict[str, str]) -> Iterator[Reader]:
    """Adds its own addresses to `environment`, for the host that is started with that."""
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        environment.update(XDG_RUNTIME_DIR=folder, GSETTINGS_BACKEND="memory", GIO_USE_VFS="local")
        environment.pop("AT_SPI_BUS_ADDRESS", None)
        command = ["dbus-daemon", "--session", "--nofork", "--print-address"]
        bus = stack.enter_context(running(command, environment, stdout=subprocess.PIPE))
        environment["DBUS_SESSION_BUS_ADDRESS"] = bus.stdout.readline().strip()
        stack.enter_context(
            running([LAUNCHER, "--launch-immediately"], environment, stdout=subprocess.DEVNULL)
        )
        reader = Reader(environment)
        names = [*ASK_BUS, "--dest=org.freedesktop.DBus", "/", "org.freedesktop.DBus.ListNames"]
        wait_for("the accessibility bus", lambda: "org.a11y.Bus" in reader.run(*names))
        switch = ["string:org.a11y.Status", "string:IsEnabled", "variant:boolean:true"]
        reader.run(
            *ASK_BUS, "--dest=org.a11y.Bus", "/org/a11y/bus", "org.freedesktop.DBus.Properties.Set", *switch
        )
        yield reader


def main(command: list[str]) -> None:
    environment = dict(os.environ)
    with session(environment), tempfile.TemporaryFile() as windows:
        with running([*CLIENT, "follow"], environment, stdout=windows):
            subprocess.run(command, env=environment, check=True)
        assert windows.tell() > 0, "the reader never saw a window"


if __name__ == "__main__":
    main(sys.argv[1:])
