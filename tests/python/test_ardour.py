"""The bundled VST3 in headless Ardour."""

import os
import shutil
import subprocess
import xml.etree.ElementTree as tree
from pathlib import Path

import numpy as np
import pytest
from support import RATE, VST3, ild_db, needs_linux, read


def run(*command: object, **environment: str) -> str:
    result = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, timeout=180, env=os.environ | environment
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@needs_linux
def test_an_automated_mono_track_crosses_from_left_to_right(tmp_path):
    scanner = max(Path("/usr/lib").glob("ardour*/ardour-vst3-scanner"), default=None)
    if not scanner:
        pytest.skip("Ardour is not installed")
    ardour = scanner.parent.name
    bundle = shutil.copytree(VST3, tmp_path / ".vst3" / VST3.name)
    # Ardour takes a scan from the same second as the module for stale.
    for module in bundle.rglob("*.so"):
        os.utime(module, (1e9, 1e9))
    run(scanner, "-f", bundle, LD_LIBRARY_PATH=str(scanner.parent))
    printed = run(f"{ardour}-lua", Path(__file__).with_name("ardour_session.lua"), tmp_path / "session")
    assert "inputs 1 outputs 2" in printed

    session = tree.parse("session/pan.ardour")
    span = {
        "id": "9001",
        "name": "session",
        "start": "0",
        "end": str(4 * RATE),
        "flags": "IsSessionRange",
        "locked": "0",
    }
    tree.SubElement(session.find("Locations"), "Location", span)
    session.write("session/pan.ardour", encoding="UTF-8", xml_declaration=True)
    run(f"{ardour}-export", "-b", "float", "-o", tmp_path / "bounce.wav", tmp_path / "session", "pan")

    differences = [ild_db(part) for part in np.array_split(read("bounce.wav"), 8, axis=1)]
    assert differences[0] < -8 and differences[-1] > 8, differences
    assert max(differences[:4]) < 0 < min(differences[4:]), differences
