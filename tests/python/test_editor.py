"""The bundled plugin's editor, in DawDreamer on a virtual screen."""

import editor_host
import numpy as np
import pytest
from screen import PROGRAMS, virtual_screen, wait_for
from support import needs_dawdreamer, needs_linux, needs_programs

pytestmark = [needs_dawdreamer, needs_linux, needs_programs(*PROGRAMS)]

# In the window at its usual size.
HEAD = (269, 312)
ONE_METRE = 118


def test_a_drag_moves_the_sound_and_the_window_keeps_its_size():
    with virtual_screen() as screen, editor_host.start(screen, 2) as host:
        window = screen.painted_window()
        screen.drag(window, (HEAD[0], HEAD[1] - ONE_METRE), (HEAD[0] + ONE_METRE, HEAD[1]))
        screen.run("xdotool", "windowsize", window, 1200, 780, "sleep", 1)
        wait_for("the new size", lambda: screen.size(window) == (1200, 780))
        screen.close(window)
        report = editor_host.report(host)
        assert report["azimuth"] == pytest.approx(90, abs=2) and report["ild_db"] > 8
        window = screen.painted_window()
        assert screen.size(window) == (1200, 780)
        screen.run("xdotool", "windowsize", window, 920, 640, "sleep", 1)
        wait_for("the smallest size", lambda: screen.size(window) == (920, 640))


def test_it_opens_50_times_under_audio_without_growing():
    with virtual_screen() as screen, editor_host.start(screen, 50) as host:
        reports = []
        for _ in range(50):
            screen.close(screen.painted_window())
            reports.append(editor_host.report(host))
        assert host.wait(60) == 0
    assert all(report["level"] > 0.1 for report in reports)
    assert sum(report["bounces_while_open"] for report in reports) > 50
    assert reports[-1]["threads"] <= reports[0]["threads"]
    # One open editor holds tens of megabytes. The graphics driver keeps a little for each window it has had.
    allocated_mb = [report["allocated_mb"] for report in reports]
    assert np.median(allocated_mb[-10:]) - np.median(allocated_mb[10:20]) < 10


def test_audio_works_without_opengl(monkeypatch):
    monkeypatch.setenv("__EGL_VENDOR_LIBRARY_FILENAMES", "/nowhere")
    with (
        virtual_screen("-extension", "GLX") as screen,
        editor_host.start(screen, 1, {"Azimuth": 0.75}) as host,
    ):
        window = screen.window()
        screen.click(window, *HEAD)
        assert not screen.is_painted(window)
        screen.close(window)
        report = editor_host.report(host)
        assert report["ild_db"] > 8 and host.wait(60) == 0
