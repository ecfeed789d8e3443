"""Ardour's own window on a virtual screen, worked with the mouse and the keys."""

import contextlib
import subprocess
from collections.abc import Iterator

import numpy as np
from ardour import Ardour
from screen import Screen, wait_for

# A silent engine that starts by itself, so that no dialog opens.
CONFIGURATION = """<Ardour><Config><Option name="try-autostart-engine" value="1"/>
<Option name="hide-dummy-backend" value="0"/></Config><Extra><AudioMIDISetup><EngineStates>
<State backend="None (Dummy)" driver="Normal Speed" device="Silence" input-device="" output-device=""
sample-rate="48000" buffer-size="1024" n-periods="0" input-latency="0" output-latency="0" lm-input=""
lm-output="" active="1" use-buffered-io="0" midi-option="No MIDI I/O" lru="1"><MIDIDevices/></State>
</EngineStates></AudioMIDISetup></Extra></Ardour>"""
LAYOUT = '<instant><Main x="0" y="0" w="1918" h="1175" current-tab="mixer"/><no-memory-warning/></instant>'
SCREEN_SIZE = "1920x1200"
# In the mixer: the corner of the first strip's list of plugins, and the step to the next strip.
FIRST_LIST, STRIP_WIDTH = (475, 215), 110
MIXER_BUTTON = (1898, 92)
PATIENCE_S = 60


class ArdourWindow:
    def __init__(self, ardour: Ardour, screen: Screen, process: subprocess.Popen) -> None:
        self.ardour, self.screen, self.process = ardour, screen, process
        self.main = self.wait_for("Ardour's window", lambda: screen.named("pan - Ardour"))

    def wait_for(self, what: str, found):
        def found_while_running():
            assert self.process.poll() is None, f"Ardour ended with status {self.process.returncode}"
            return found()

        return wait_for(what, found_while_running, PATIENCE_S)

    def keys(self, *keys: str) -> None:
        self.screen.run("xdotool", "key", "--delay", 60, *keys)

    def plugin_slot(self, track: int) -> tuple[int, int] | None:
        """Shows the mixer. The last plugin's slot is red, above the fader's, which is blue."""
        self.screen.run("xdotool", "mousemove", *MIXER_BUTTON, "click", 1, "sleep", 0.5)
        x, y = FIRST_LIST[0] + STRIP_WIDTH * track, FIRST_LIST[1]
        red, _, blue = self.screen.pixels(x, y, 1, 120)[:, 0].T
        fader, plugins = np.flatnonzero(blue > red + 20), np.flatnonzero(red > blue + 20)
        return (x, y + plugins[-1] - 6) if fader.size and plugins.size else None

    def open_editor(self, title: str, track: int) -> str:
        """Returns the window that the editor is in."""
        self.screen.run("xdotool", "windowactivate", "--sync", self.main)
        x, y = self.wait_for("the mixer", lambda: self.plugin_slot(track))
        self.screen.run("xdotool", "mousemove", x, y, "sleep", 0.5, "click", "--repeat", 2, "--delay", 60, 1)
        return self.plugin_window(title)

    def plugin_window(self, title: str) -> str:
        window = self.wait_for("the editor's window", lambda: self.screen.named(f"{title}: Auricle"))
        self.screen.run("xdotool", "windowmove", window, 500, 0)
        return window

    def editor_in(self, window: str, size: tuple[int, int]) -> str:
        """Waits until the editor is drawn whole at this size, and returns its own window."""

        def drawn() -> str | None:
            editor = self.screen.child_named(window, "Auricle")
            return (
                editor
                if editor and self.screen.size(editor) == size and self.screen.is_whole(editor)
                else None
            )

        return self.wait_for(f"the editor at {size}", drawn)

    def save(self) -> None:
        """From whichever window has the keys."""
        before = self.ardour.project.stat().st_mtime_ns
        self.keys("ctrl+s")
        self.wait_for("the save", lambda: self.ardour.project.stat().st_mtime_ns != before)

    def quit(self) -> None:
        self.screen.run("xdotool", "windowactivate", "--sync", self.main)
        self.save()
        self.keys("ctrl+q")
        assert self.process.wait(PATIENCE_S) == 0, f"Ardour ended with status {self.process.returncode}"


@contextlib.contextmanager
def ardour_window(ardour: Ardour, screen: Screen) -> Iterator[ArdourWindow]:
    (ardour.configuration / f".a{ardour.name[-1]}").touch()
    (ardour.configuration / "config").write_text(CONFIGURATION)
    (ardour.configuration / "instant.xml").write_text(LAYOUT)
    command = ["ardour", "--no-announcements", "--no-splash", ardour.project]
    with subprocess.Popen(command, env=screen.environment, stdout=subprocess.DEVNULL) as process:
        try:
            yield ArdourWindow(ardour, screen, process)
        except BaseException:
            screen.photograph("root", ardour.home / "failure.png")
            raise
        finally:
            process.kill()
