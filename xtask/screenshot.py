"""Photographs the bundled plugin's editor in a host, for the README."""

import math
import time

import editor_host
from screen import virtual_screen
from support import REPOSITORY

# Each track's name, azimuth, elevation and distance. The editor is the first track's.
MIX: list[tuple[str, float, float, float]] = [
    ("Lead vocal", 28, 14, 1.3),
    ("Piano", -42, 0, 2.4),
    ("Bass", -6, 0, 2.8),
    ("Drums", 8, 0, 7),
    ("Guitar", 75, 0, 2),
    ("Strings", -95, 20, 2.6),
    ("Choir", -150, 0, 2.2),
    ("Shaker", 135, -10, 0.7),
]
RECITAL_HALL, LINK_ROOM, NAME_TRACK, FIRST_ROW, ROW_HEIGHT = (
    (1055, 235),
    (1000, 127),
    (670, 489),
    (620, 333),
    22,
)

tracks = [
    {
        "Azimuth": azimuth / 360 + 0.5,
        "Elevation": elevation / 180 + 0.5,
        "Distance": math.log10(10 * metres) / 3,
    }
    for _, azimuth, elevation, metres in MIX
]
with virtual_screen() as screen, editor_host.start(screen, 1, *tracks):
    window = screen.painted_window()
    screen.click(window, *RECITAL_HALL)
    screen.click(window, *LINK_ROOM)
    for index, (name, *_) in enumerate(MIX):
        screen.click(window, *FIRST_ROW)
        screen.run("xdotool", "key", "--delay", 150, *["Up"] * len(MIX), *["Down"] * index)
        screen.click(window, *NAME_TRACK)
        screen.run("xdotool", "type", "--delay", 80, name)
        screen.run("xdotool", "key", "Return")
    screen.click(window, *FIRST_ROW)
    screen.run("xdotool", "key", "--delay", 150, *["Up"] * len(MIX), "Escape")
    screen.point(window, -50, -50)
    # The meters take a moment to fill.
    time.sleep(2)
    screen.photograph(window, REPOSITORY / "docs/images/editor.png")
