"""The bundled VST3 in headless Ardour."""

import os
import shutil
import subprocess
import xml.etree.ElementTree as tree
from pathlib import Path

import numpy as np
import pytest
from support import RATE, VST3, ild_db, needs_linux, null_db, read

pytestmark = needs_linux
HERE = Path(__file__).parent


def run(*command, **environment):
    result = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, timeout=180, env=os.environ | environment
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


class Ardour:
    def __init__(self, home):
        scanner = max(Path("/usr/lib").glob("ardour*/ardour-vst3-scanner"), default=None)
        if not scanner:
            pytest.skip("Ardour is not installed")
        self.home, self.name = home, scanner.parent.name
        bundle = shutil.copytree(VST3, home / ".vst3" / VST3.name)
        # Ardour takes a scan from the same second as the module for stale.
        for module in bundle.rglob("*.so"):
            os.utime(module, (1e9, 1e9))
        run(scanner, "-f", bundle, LD_LIBRARY_PATH=str(scanner.parent))
        scripts = home / ".config" / self.name / "scripts"
        scripts.mkdir(parents=True, exist_ok=True)
        shutil.copy(HERE / "ardour_noise.lua", scripts)

    def automate(self, name, *points):
        printed = run(
            f"{self.name}-lua",
            "--",
            HERE / "ardour_session.lua",
            self.home / "session",
            name,
            *np.ravel(points),
        )
        assert "inputs 1 outputs 2" in printed

    def bounce(self, start, end):
        session = tree.parse("session/pan.ardour")
        locations = session.find("Locations")
        locations.clear()
        span = {
            "id": "9001",
            "name": "session",
            "start": str(start),
            "end": str(end),
            "flags": "IsSessionRange",
            "locked": "0",
        }
        tree.SubElement(locations, "Location", span)
        session.write("session/pan.ardour", encoding="UTF-8", xml_declaration=True)
        run(
            f"{self.name}-export", "-b", "float", "-o", self.home / "bounce.wav", self.home / "session", "pan"
        )
        return read("bounce.wav")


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
