"""A mixer's job in Qtractor's own window, through the CLAP."""

import numpy as np
import pytest
import qtractor as host
from scipy import signal
from screen import PROGRAMS, virtual_screen, wait_for
from support import RATE, ild_db, needs_linux, needs_programs, noise, render

pytestmark = [needs_linux, needs_programs(*PROGRAMS, *host.PROGRAMS)]

HEAD, ONE_METRE = np.array((269, 312)), 118
AHEAD, RIGHT, LEFT = (HEAD + ONE_METRE * np.array(way) for way in ((0, -1), (1, 0), (-1, 0)))
SECONDS = 60


def band(audio, hz):
    return signal.sosfilt(signal.butter(8, hz, "band", fs=RATE, output="sos"), audio)


def test_a_mix_is_placed_recorded_saved_and_exported(tmp_path):
    bands = {"Voice": (3000, 6000), "Cello": (700, 1400)}
    sounds = {name: band(noise(SECONDS * RATE), hz) for name, hz in bands.items()}
    host.make_project(tmp_path, sounds)
    with virtual_screen(size="1920x1200") as screen:
        with host.qtractor(tmp_path, screen) as daw:
            window, editor = daw.open_editor("Voice")
            daw.click(daw.main, host.PLAY)
            screen.run("xdotool", "windowactivate", "--sync", window)
            wait_for("the meters to move", lambda: screen.find_source(editor, is_sounding=True))
            screen.drag(editor, AHEAD, LEFT)
            screen.drag(editor, LEFT, RIGHT, hold_s=1)
            # The other track's dot was beneath it.
            screen.drag(editor, AHEAD, LEFT)
            screen.run("xdotool", "sleep", 1)
            daw.click(daw.main, host.STOP)
        with host.qtractor(tmp_path, screen) as daw:
            ears = daw.export(SECONDS * RATE)
    # The Voice ends on the right, so only its lane can have it on the left.
    for (name, hz), azimuths in zip(bands.items(), ((-90, 90), (-90,)), strict=True):
        parts = np.array_split(band(ears[:, : SECONDS * RATE], hz), 2 * SECONDS, axis=1)
        wanted = [band(render(sounds[name][: RATE // 2], "--azimuth", azimuth), hz) for azimuth in azimuths]
        for heard, expected in ((min(parts, key=ild_db), wanted[0]), (parts[-2], wanted[-1])):
            assert ild_db(heard) == pytest.approx(ild_db(expected), abs=1.5), name
            assert 10 * np.log10(np.sum(heard**2) / np.sum(expected**2)) == pytest.approx(0, abs=1.5)
