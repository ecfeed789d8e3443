"""The bundled VST3 in DawDreamer."""

import shutil
import socket
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from screen import wait_for
from support import (
    CLEAN_HEAD,
    RATE,
    Daw,
    click,
    ild_db,
    movement_noise_db,
    needs_dawdreamer,
    needs_linux,
    noise,
    null_db,
    render,
    tone,
)

pytestmark = needs_dawdreamer


@pytest.mark.parametrize("block", [64, 512])
@pytest.mark.parametrize(("hz", "limit"), [(500, -110), (2000, -92), (8000, -75)])
def test_an_automated_orbit_is_silent(block, hz, limit):
    daw = Daw(tone(hz, 4.5), block)
    daw.plugin.set_automation(
        daw.indices["Azimuth"], ((0.5 + 0.5 * np.arange(daw.frames) / RATE) % 1).astype("f4")
    )
    ears = daw.bounce()
    assert ild_db(ears[:, 20_000:28_000]) > 1 > -1 > ild_db(ears[:, 68_000:76_000])
    assert movement_noise_db(ears, hz) <= limit
    assert np.array_equal(ears, daw.bounce())


def test_the_plugin_and_the_command_line_null():
    audio = np.stack([noise(9000, 1), noise(9000, 2)])
    daw = Daw(audio, 735)
    for name, fraction in {"Azimuth": 150 / 360, "Elevation": 0.75, "Distance": 2 / 3, "Width": 0.25}.items():
        daw.set(name, fraction)
    expected = render(audio, "--azimuth", -30, "--elevation", 45, "--distance", 10, "--set", "width=45")
    assert null_db(expected, daw.bounce()) < -100
    assert [daw.text(name) for name in ("Azimuth", "Distance")] == ["30.0° left", "10.0 m"]


def test_there_is_no_latency():
    daw = Daw(click(2048))
    level = np.abs(daw.bounce()).max(0)
    assert daw.plugin.get_latency_samples() == 0
    assert np.argmax(level > 0.1 * level.max()) <= 0.0005 * RATE


def test_state_restores_in_a_new_process():
    daw = Daw(noise(4096))
    for name, fraction in {"Azimuth": 0.8, "Distance": 0.6, "HRTF": 0.5}.items():
        daw.set(name, fraction)
    expected = daw.bounce()
    daw.plugin.save_state(str(Path("state").resolve()))
    script = (
        f"import sys; sys.path.insert(0, {str(Path(__file__).parent)!r}); from support import *;"
        "daw = Daw(noise(4096)); daw.plugin.load_state(str(Path('state').resolve()));"
        "np.save('ears', daw.bounce())"
    )
    subprocess.run([sys.executable, "-c", script], check=True, timeout=120)
    assert ild_db(expected) > 3
    assert np.array_equal(np.load("ears.npy"), expected)


@needs_linux
def test_custom_plays_the_users_default_head_and_says_when_there_is_none():
    without = Daw(noise(4096))
    without.set("HRTF", 1)
    assert null_db(render(noise(4096)), without.bounce()) < -100
    assert without.text("Status").startswith("KU100 is playing")
    Path(".config/auricle").mkdir(parents=True)
    shutil.copy(CLEAN_HEAD, ".config/auricle/default.sofa")
    daw = Daw(noise(4096))
    daw.set("HRTF", 1)
    assert null_db(render(noise(4096), "--hrtf", CLEAN_HEAD), daw.bounce()) < -100
    assert daw.text("Status") == "default.sofa"


def test_a_synced_path_follows_the_hosts_tempo():
    daw = Daw(noise(2 * RATE))
    daw.engine.set_bpm(93)
    daw.set("Path", 1 / 8)
    daw.set("Path Sync", 6 / 13)
    expected = render(noise(2 * RATE), "--set", "path=orbit", "--set", "path_sync=1 bar", "--tempo", 93)
    assert null_db(expected, daw.bounce()) < -90


def test_a_vst3_bounce_ignores_the_live_tracker():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    daw = Daw(noise(RATE))
    daw.set("Tracker Port", (port - 1024) / (65_535 - 1024))
    daw.set("Head Tracking", 1)
    expected = daw.bounce()
    with socket.socket(type=socket.SOCK_DGRAM) as tracker:

        def turn_head():
            tracker.sendto(struct.pack("<6d", 0, 0, 0, -60, 0, 0), ("127.0.0.1", port))
            return "Receiving" in daw.text("Tracker Status")

        wait_for("the tracker", turn_head)
    assert np.array_equal(daw.bounce(), expected)
