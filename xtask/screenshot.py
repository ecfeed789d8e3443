"""Photographs the bundled plugin's editor in a host, for the README."""

import time

import editor_host
from screen import virtual_screen
from support import REPOSITORY

# Fractions of each range. The editor is the first track's.
TRACKS: list[dict[str, float]] = [
    {"Azimuth": 0.64, "Elevation": 0.6, "Distance": 0.42, "Width": 0.2, "Room": 1},
    {"Azimuth": 0.33, "Distance": 0.45},
    {"Azimuth": 0.9, "Elevation": 0.45, "Distance": 0.38},
]

with virtual_screen() as screen, editor_host.start(screen, 1, *TRACKS):
    window = screen.painted_window()
    screen.point(window, -50, -50)
    # The meters and the plot take a moment to fill.
    time.sleep(2)
    screen.photograph(window, REPOSITORY / "docs/images/editor.png")
