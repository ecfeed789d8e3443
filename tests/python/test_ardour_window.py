"""A mixer's job in Ardour's own window, with four instances."""

import numpy as np
import pytest
from ardour import Ardour
from ardour_window import SCREEN_SIZE, ardour_window
from screen import PROGRAMS, virtual_screen
from support import RATE, ild_db, needs_linux, needs_programs, noise, render

pytestmark = [needs_linux, needs_programs(*PROGRAMS, "ardour")]

USUAL, SMALLER, LARGER = (1120, 720), (950, 660), (1300, 850)
# The text under the Output knob, in the window at its usual size.
OUTPUT_VALUE = (716, 668)
HEAD, ONE_METRE = (269, 312), 118
WARNING, SECOND_TRACKS_NAME, STRICT_IO = (14, 66), (556, 159), (620, 318)
LINK_ROOM, BOOTH, BATHROOM, CHURCH = (1000, 127), (961, 179), (961, 207), (961, 263)
ROOM_TYPE = 48


def resize(daw, window, editor, size):
    margins = np.subtract(daw.screen.size(window), daw.screen.size(editor))
    daw.screen.run("xdotool", "windowsize", window, *(margins + size))
    daw.editor_in(window, size)


def test_a_drag_is_written_saved_and_bounced(tmp_path):
    ardour = Ardour(tmp_path)
    ardour.run_lua("ardour_mix.lua", 1)
    with virtual_screen(size=SCREEN_SIZE) as screen:
        with ardour_window(ardour, screen) as daw:
            window = daw.open_editor("Voice", 0)
            editor = daw.editor_in(window, USUAL)
            screen.click(editor, *OUTPUT_VALUE)
            daw.keys("minus", "6", "Return")
            # The editor has the keys now, and Ardour must still get its space bar.
            daw.keys("space")
            x, y = daw.wait_for("the meters to move", lambda: screen.find_source(editor, is_sounding=True))
            screen.drag(editor, (x, y), (x + 118, y + 118), hold_s=2)
            daw.keys("space")
            resize(daw, window, editor, SMALLER)
            resize(daw, window, editor, LARGER)
            screen.close(window)
            daw.quit()
        with ardour_window(ardour, screen) as daw:
            window = daw.open_editor("Voice", 0)
            resize(daw, window, daw.editor_in(window, LARGER), SMALLER)
            daw.quit()

    assert [state["params"]["gain"]["f32"] for state in ardour.states()] == pytest.approx(
        [-6, 0, 0, 0], abs=1e-4
    )
    assert all(np.ptp(ardour.lane(track, 0)[:, 1]) == 0 for track in (1, 2, 3) if len(ardour.lane(track, 0)))
    lane = ardour.lane(0, 0)
    assert lane[:, 1].max() == pytest.approx(90, abs=3)
    seconds = np.arange(0, lane[-1, 0], 0.01)
    azimuths = np.interp(seconds, *lane.T)
    ears = ardour.bounce(0, int((lane[-1, 0] + 1) * RATE))
    start, held = seconds[azimuths > 1][0], seconds[azimuths > lane[:, 1].max() - 3]
    for first_s, last_s, azimuth in ((0, start - 0.05, 0), (held[0] + 0.3, held[-1] - 0.1, lane[:, 1].max())):
        heard = ears[:, int(first_s * RATE) : int(last_s * RATE)]
        assert ild_db(heard) == pytest.approx(ild_db(render(noise(RATE), "--azimuth", azimuth)), abs=1.5)


def test_a_default_mono_track_is_warned_of_and_the_remedy_brings_both_ears(tmp_path):
    ardour = Ardour(tmp_path)
    ardour.run_lua("ardour_mix.lua", 2, "strict")
    with virtual_screen(size=SCREEN_SIZE) as screen, ardour_window(ardour, screen) as daw:
        window = daw.open_editor("Cello", 1)
        editor = daw.editor_in(window, USUAL)

        def warns():
            red, _, blue = screen.picture(editor)[WARNING[::-1]]
            return red > blue + 20

        daw.keys("space")
        daw.wait_for("the warning", warns)
        screen.run("xdotool", "windowmove", window, 790, 400)
        screen.run("xdotool", "mousemove", *SECOND_TRACKS_NAME, "sleep", 0.5, "click", 3, "sleep", 1)
        screen.run("xdotool", "mousemove", *STRICT_IO, "sleep", 0.5, "click", 1)
        daw.wait_for("the warning to go", lambda: not warns())
        daw.keys("space")
        daw.quit()
    expected = ild_db(render(noise(RATE), "--azimuth", -60))
    assert ild_db(ardour.bounce(0, RATE)) == pytest.approx(expected, abs=1)


def test_one_window_drags_another_track(tmp_path):
    ardour = Ardour(tmp_path)
    ardour.run_lua("ardour_mix.lua", 2)
    with virtual_screen(size=SCREEN_SIZE) as screen:
        with ardour_window(ardour, screen) as daw:
            editor = daw.editor_in(daw.open_editor("Voice", 0), USUAL)
            screen.click(editor, *HEAD)
            daw.keys("space")
            cello = np.add(HEAD, ONE_METRE * np.array([np.sin(np.radians(-60)), -np.cos(np.radians(-60))]))
            screen.click(editor, *cello)
            daw.wait_for("the cello to sound", lambda: screen.find_source(editor, is_sounding=True))
            screen.drag(editor, cello, (HEAD[0] + ONE_METRE, HEAD[1]), hold_s=1)
            daw.keys("space")
            daw.quit()
    assert ardour.lane(1, 0)[:, 1].max() == pytest.approx(90, abs=3)
    assert not len(ardour.lane(0, 0)) or np.ptp(ardour.lane(0, 0)[:, 1]) == 0


def test_a_linked_room_is_saved_reopened_and_exported_and_writes_no_automation(tmp_path):
    ardour = Ardour(tmp_path)
    ardour.run_lua("ardour_mix.lua", 2, "touch")

    def room_types():
        return [state["params"]["room_type"]["i32"] for state in ardour.states()]

    with virtual_screen(size=SCREEN_SIZE) as screen:
        with ardour_window(ardour, screen) as daw:
            editor = daw.editor_in(daw.open_editor("Voice", 0), USUAL)
            screen.click(editor, *LINK_ROOM)
            daw.keys("space")
            for place in (BOOTH, CHURCH):
                screen.click(editor, *place)
            daw.keys("ctrl+z", "space")
            daw.quit()
        assert room_types()[:3] == [1, 1, 1]
        with ardour_window(ardour, screen) as daw:
            # The editor was left open, so Ardour opens it again.
            screen.click(daw.editor_in(daw.plugin_window("Voice"), USUAL), *BATHROOM)
            daw.quit()
    assert room_types()[:3] == [4, 4, 4] and not ardour.lane(3, ROOM_TYPE)[:, 1].any()
    heard, expected = (
        ardour.bounce(0, 2 * RATE),
        render(noise(2 * RATE), "--azimuth", -60, "--room", "bathroom"),
    )
    assert ild_db(heard) == pytest.approx(ild_db(expected), abs=0.5)
