"""The bundled VST3 in headless Ardour."""

import base64
import shutil
import xml.etree.ElementTree as tree

import numpy as np
import pytest
from ardour import Ardour
from scipy import signal
from support import RATE, REPOSITORY, ild_db, needs_linux, null_db, render, tone

pytestmark = needs_linux


def test_an_automated_mono_track_crosses_from_left_to_right(tmp_path):
    ardour = Ardour(tmp_path)
    ardour.automate("Azimuth", (0, -90), (4, 90))
    differences = [ild_db(part) for part in np.array_split(ardour.bounce(0, 4 * RATE), 8, axis=1)]
    assert differences[0] < -8 and differences[-1] > 8, differences
    assert max(differences[:4]) < 0 < min(differences[4:]), differences


def test_a_bounce_from_the_middle_matches_the_whole_song_for_each_built_in_path(tmp_path):
    ardour, start = Ardour(tmp_path), 60_001
    ardour.automate("Path", *[(seconds, path) for path in range(1, 7) for seconds in (path, path + 0.99)])
    whole, rest = ardour.bounce(0, 7 * RATE), ardour.bounce(start, 7 * RATE)
    for path in range(1, 7):
        first, last = int((path + 0.4) * RATE), int((path + 0.9) * RATE)
        assert np.ptp([ild_db(part) for part in np.array_split(whole[:, first:last], 4, axis=1)]) > 0.3
        assert null_db(whole[:, first:last], rest[:, first - start : last - start]) < -80, path


def test_a_project_of_the_first_release_opens_with_its_state_and_automation(tmp_path):
    """Azimuth goes from -70° to 70° at 1 s, and Distance from 2.5 to 10 m at 2 s."""
    ardour = Ardour(tmp_path)
    ardour.automate("Azimuth", (0, 0))
    shutil.copy(REPOSITORY / "tests/data/project-1.ardour", ardour.project)
    ears = ardour.bounce(0, 4 * RATE)
    parts = [ears[:, int(start * RATE) :][:, : RATE // 2] for start in (0.25, 1.25, 2.75)]
    assert ild_db(parts[0]) < -3 and ild_db(parts[1]) > 3
    # Air takes treble on top of this.
    levels_db = [10 * np.log10(np.mean(signal.resample_poly(part, 1, 12, axis=1) ** 2)) for part in parts]
    assert levels_db[1] - levels_db[2] == pytest.approx(20 * np.log10(4), abs=1)
    ardour.run_lua("ardour_resave.lua")
    [state] = ardour.states()
    assert state["params"]["head_radius"] == {"f32": 9.5} and state["fields"]["window_size"] == "[1200,780]"
    assert state["fields"]["preset_name"] == '"Fixture"' and "own_path" in state["fields"]


def test_a_preset_from_ardours_own_menu_loads(tmp_path):
    ardour = Ardour(tmp_path)
    ardour.automate("Azimuth", (0, 0))
    old_project = tree.parse(REPOSITORY / "tests/data/project-1.ardour")
    folder = tmp_path / ".vst3/presets/Auricle/Auricle"
    folder.mkdir(parents=True)
    (folder / "Old.vstpreset").write_bytes(base64.b64decode(old_project.findtext(".//chunk")))
    ardour.run_lua("ardour_preset.lua", "Old")
    assert ardour.states()[0]["params"]["head_radius"] == {"f32": 9.5}


def tones_db(ears, count):
    """The level at each ear of the tones that "Song Tones" makes."""
    return 20 * np.log10(np.abs(np.fft.rfft(ears[:, RATE // 2 : RATE]))[:, 350 : 350 * count + 1 : 350])


def test_a_5_1_bus_is_exported_for_headphones(tmp_path):
    ardour = Ardour(tmp_path)
    ardour.run_lua("ardour_buses.lua", "surround")
    expected = render(np.stack([tone(700 * channel, 1) / 5 for channel in range(1, 7)]), "--layout", "5.1")
    assert tones_db(ardour.bounce(0, RATE), 6) == pytest.approx(tones_db(expected, 6), abs=0.01)


def test_three_tracks_go_to_an_ambix_bus_and_from_there_to_headphones(tmp_path):
    ardour, azimuths = Ardour(tmp_path), (-70, 20, 135)
    ardour.run_lua("ardour_buses.lua", "ambix", *azimuths)
    expected = sum(
        render(tone(700 * number, 1) / 5, "--azimuth", azimuth, "--engine", "ambisonic")
        for number, azimuth in enumerate(azimuths, 1)
    )
    assert tones_db(ardour.bounce(0, RATE), 3) == pytest.approx(tones_db(expected, 3), abs=0.01)
