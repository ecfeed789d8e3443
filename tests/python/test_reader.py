"""The bundled plugin's editor through a screen reader, in DawDreamer while it plays."""

import re
from pathlib import Path

import editor_host
import pytest
import reader as readers
from screen import PROGRAMS, virtual_screen, wait_for
from support import needs_dawdreamer, needs_linux, needs_programs

pytestmark = [needs_dawdreamer, needs_linux, needs_programs(*PROGRAMS, *readers.PROGRAMS)]

PAGES = ["Mix", "Source", "Path", "Room", "Listener", "Tracker", "OSC", "Channels", "About"]
ROLES = {"slider", "spin button", "combo box", "check box", "push button", "toggle button", "radio button"}


@pytest.fixture
def desk():
    with virtual_screen() as screen, readers.session(screen.environment) as reader:
        yield screen, reader


def keys(screen, *names):
    screen.run("xdotool", "key", "--delay", 200, *names)


def check_controls(reader):
    for node in reader.tree():
        if "focusable" in node["states"] or node["role"] in ROLES:
            assert node["name"].strip() and node["role"] != "unknown", node
        if node["role"] == "slider":
            low, value, high = node["value"]
            assert low <= value <= high and low < high, node


def test_every_control_has_a_name_and_a_reader_can_set_it(desk):
    screen, reader = desk
    with editor_host.start(screen, 1, {"Path": 7 / 8}, {}) as host:
        window = screen.painted_window()
        assert reader.wait_for("Azimuth", "focused")["value"] == [-180, 0, 180]
        assert reader.wait_for("Room Type")["role"] == "combo box"
        reader.do("set", "Azimuth", 90)
        reader.focus("Room Type", "Own")
        reader.do("click", "Booth")
        assert reader.wait_for("Room", "checked")["role"] == "check box"
        for page in PAGES:
            reader.do("click", f"{page} page")
            reader.wait_for(f"{page} page", "checked")
            if page == "Path":
                reader.do("click", "Add point")
                reader.wait_for("Point's Azimuth")
                reader.do("click", "Remove")
            check_controls(reader)
        reader.do("click", "Listener page")
        for button, first in [
            ("SOFA file…", "File name"),
            ("Find my ears…", "Begin (B)"),
            ("Save…", "File name"),
        ]:
            reader.focus(button)
            keys(screen, "Return")
            reader.wait_for(first, "focused")
            check_controls(reader)
            keys(screen, "Escape")
            reader.wait_for(button, "focused")
        inner = screen.run("xdotool", "getwindowfocus", "-f")
        keys(screen, "Escape")
        wait_for(
            "the host to have the keyboard", lambda: screen.run("xdotool", "getwindowfocus", "-f") != inner
        )
        screen.close(window)
        report = editor_host.report(host)
        assert report["azimuth"] == pytest.approx(90) and report["ild_db"] > 3
        assert reader.tree() == [] and host.wait(60) == 0


def test_the_keyboard_comes_back_from_another_window_until_escape_gives_it_up(desk):
    screen, reader = desk

    def holder():
        return screen.run("xdotool", "getwindowfocus", "-f")

    def visit(other):
        for target in (other, window):
            screen.run("xdotool", "windowactivate", "--sync", target, "sleep", 0.5)

    with editor_host.start(screen, 1):
        window = screen.painted_window()
        reader.wait_for("Azimuth", "focused")
        editor = holder()
        with readers.running(["display", "xc:gray"], screen.environment):
            other = wait_for("another window", lambda: set(screen.windows()) - {window}).pop()
            visit(other)
            wait_for("the editor to have the keyboard", lambda: holder() == editor)
            keys(screen, "Right")
            wait_for("the key to count", lambda: reader.wait_for("Azimuth", "focused")["value"][1] == 1)
            keys(screen, "Escape")
            visit(other)
            assert holder() != editor


def test_orca_speaks_the_first_steps(desk):
    (screen, reader), log, heard = desk, Path("orca.log").resolve(), 0
    Path("broken.sofa").write_text("no head")
    Path("a.csv").write_text("time,azimuth\n0,10\n1,90")

    def hear(*phrases):
        """Waits until they have been said, in this order, since the last ones."""
        nonlocal heard
        pattern = re.compile(".*?".join(map(re.escape, phrases)))
        heard = wait_for(phrases, lambda: pattern.search(" ".join(readers.transcript(log)), heard)).end()

    def press(names, *phrases):
        keys(screen, *names.split())
        hear(*phrases)

    with reader.orca(log), editor_host.start(screen, 1, {}, {"Azimuth": 0.25}):
        screen.painted_window()
        hear("Auricle, Auricle 1", "Azimuth slider 0.0", "degrees")
        press("Right", "1.0")
        press("4 5 Return", "Azimuth slider 45.0")
        press("Tab", "Elevation")
        press("Tab", "Distance slider 1.00", "metres")
        reader.focus("Room")
        press("Tab", "Link room check box not checked")
        press("space", "checked")
        press("Tab", "Room Type combo box", "Own")
        press("Down", "Booth")
        reader.focus("List of tracks", "Auricle 1")
        hear("List of tracks", "Auricle 1", "45.0° right")
        press("Down", "Auricle 2", "90.0° left")
        reader.focus("Next preset")
        hear("Next preset")
        press("Return", "Voice in front")
        reader.do("click", "Listener page")
        reader.wait_for("SOFA file…")
        reader.focus("SOFA file…")
        hear("SOFA file…")
        press("Return", "Choose a SOFA file dialog", "File name")
        screen.run("xdotool", "type", "--delay", 30, "broken.sofa")
        press("Return", "SOFA file…", "broken.sofa was not loaded")
        reader.focus("Save…")
        press("Return", "Save a preset dialog", "File name")
        press("m i n e Return", "Saved mine.toml")
        reader.focus("Presets")
        press("Return", "List of presets", "mine")
        press("Return", "Presets push button", "mine")
        reader.focus("Listener page")
        press("Left", "Room page", "selected radio button")
        press("Left", "Path page")
        press("Tab", "Path combo box")
        press("Tab Tab", "Import CSV")
        press("Return", "Import a path dialog", "File name")
        press("a period c s v Return", "Loaded a.csv")
        reader.focus("Point's Azimuth")
        press("Up", "11")
        reader.focus("Path page")
        press("Right Right", "Listener page")
        reader.wait_for("Find my ears…")
        reader.focus("Find my ears…")
        press("Return", "Find my ears dialog", "Begin")
        press("b", "Pair 1 of", "Which time was that clearer?")
        press("1", "Pair 2 of")
    said = readers.transcript(log)
    print(*said, sep="\n")
    assert "not selected radio button" not in said
    assert sum("Find my ears dialog" in line for line in said) == 1
