"""Ardour with the bundled VST3, in a home folder of its own, and the project that it saves."""

import base64
import json
import os
import shutil
import subprocess
import warnings
import xml.etree.ElementTree as tree
from pathlib import Path

import numpy as np
import pytest
from support import VST3, read

HERE = Path(__file__).parent
# Ardour times automation by its audio clock or in beats, of which our sessions have two a second.
TICKS_PER_SECOND = {"a": 282_240_000, "b": 2 * 1920}


def run(*command: object, **environment: str) -> str:
    result = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, timeout=180, env=os.environ | environment
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


class Ardour:
    def __init__(self, home: Path) -> None:
        scanner = max(Path("/usr/lib").glob("ardour*/ardour-vst3-scanner"), default=None)
        if not scanner:
            pytest.skip("Ardour is not installed")
        self.home, self.name = home, scanner.parent.name
        self.project, self.configuration = home / "session/pan.ardour", home / ".config" / self.name
        bundle = shutil.copytree(VST3, home / ".vst3" / VST3.name)
        # Ardour takes a scan from the same second as the module for stale.
        for module in bundle.rglob("*.so"):
            os.utime(module, (1e9, 1e9))
        run(scanner, "-f", bundle, LD_LIBRARY_PATH=str(scanner.parent))
        (self.configuration / "scripts").mkdir(parents=True, exist_ok=True)
        for sound in ("ardour_noise.lua", "ardour_tones.lua"):
            shutil.copy(HERE / sound, self.configuration / "scripts")

    def run_lua(self, script: str, *arguments: object) -> str:
        return run(f"{self.name}-lua", "--", HERE / script, self.project.parent, *arguments)

    def automate(self, name: str, *points: tuple[float, float]) -> None:
        assert "inputs 1 outputs 2" in self.run_lua("ardour_session.lua", name, *np.ravel(points))

    def bounce(self, start: int, end: int) -> np.ndarray:
        """The first export that another one confirms.

        Under load, Ardour 7's exporter now and then starts late or corrupts its heap, without any plugin too.
        """
        session = tree.parse(self.project)
        locations = session.find("Locations")
        locations.clear()
        span = {"id": "9001", "name": "session", "flags": "IsSessionRange", "locked": "0"}
        tree.SubElement(locations, "Location", span, start=str(start), end=str(end))
        session.write(self.project, encoding="UTF-8", xml_declaration=True)
        output, bounces, failures = self.home / "bounce.wav", [], []
        while len(bounces) < 4 and len(failures) < 3:
            try:
                run(f"{self.name}-export", "-b", "float", "-o", output, self.project.parent, "pan")
            except AssertionError as failure:
                warnings.warn(f"an export failed: {failure}", stacklevel=2)
                failures.append(failure)
                continue
            bounces.append(read(output))
            # It sums the tracks on a bus in any order, which changes the rounding.
            if any(np.abs(bounces[-1] - other).max() < 1e-6 for other in bounces[:-1]):
                return bounces[-1]
        raise AssertionError(f"no two of {len(bounces)} exports agree, and these failed: {failures}")

    def _plugins(self) -> list[tree.Element]:
        return tree.parse(self.project).findall(".//Processor[@type='vst3']")

    def states(self) -> list[dict]:
        """Each track's saved state. It comes after the 48 bytes that head a VST3 preset."""
        chunks = (base64.b64decode(plugin.findtext(".//chunk"))[48:] for plugin in self._plugins())
        return [json.JSONDecoder().raw_decode(chunk.decode(errors="replace"))[0] for chunk in chunks]

    def lane(self, track: int, index: int) -> np.ndarray:
        """Rows of seconds and value."""
        path = f".//AutomationList[@automation-id='parameter-{index}']/events"
        rows = map(str.split, self._plugins()[track].findtext(path, "").strip().splitlines())
        points = [(int(time[1:]) / TICKS_PER_SECOND[time[0]], float(value)) for time, value in rows]
        # A last point may stand at the end of time.
        return np.reshape([point for point in points if point[0] < 3600], (-1, 2))
