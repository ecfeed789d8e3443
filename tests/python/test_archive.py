"""The archive of `cargo xtask package`, unpacked away from the checkout."""

import os
import shutil
from pathlib import Path

import pytest
import support
from ardour import Ardour
from support import REPOSITORY, Daw, ild_db, needs_dawdreamer, needs_linux, needs_programs, noise, render

ARCHIVE = os.environ.get("AURICLE_ARCHIVE")
pytestmark = pytest.mark.skipif(not ARCHIVE, reason="AURICLE_ARCHIVE is not set")


@pytest.fixture
def unpacked(monkeypatch):
    shutil.unpack_archive(ARCHIVE, "with spaces")
    (folder,) = Path("with spaces").resolve().iterdir()
    monkeypatch.setattr(support, "PROGRAM", folder / support.PROGRAM.name)
    monkeypatch.setattr(support, "VST3", folder / "Auricle.vst3")
    return folder


def test_it_holds_the_presets_and_the_licences(unpacked):
    assert sorted(os.listdir(unpacked / "presets")) == sorted(os.listdir(REPOSITORY / "presets"))
    assert all((unpacked / name).exists() for name in ["Auricle.clap", "LICENSE-MIT", "LICENSE-FONT.txt"])
    assert "Auricle.vst3" in (unpacked / "INSTALL.txt").read_text(encoding="utf-8")
    assert "CC BY-SA 3.0" in (unpacked / "hrtf/NOTICE.txt").read_text(encoding="utf-8")
    assert "symphonia-core" in (unpacked / "LICENSE-CRATES.txt").read_text(encoding="utf-8")


def test_its_command_line_plays_its_presets(unpacked):
    assert ild_db(render(noise(9600), "--preset", unpacked / "presets/behind-you.toml")) < -2


@needs_dawdreamer
def test_its_plugin_plays(unpacked):
    daw = Daw(noise(9600))
    daw.set("Azimuth", 0.75)
    assert ild_db(daw.bounce()) > 8


@needs_linux
@needs_programs("ardour")
def test_its_presets_load_from_ardours_menu_and_leave_the_listener_alone(unpacked, tmp_path):
    ardour = Ardour(tmp_path)
    ardour.automate("Head Radius", (0, 10))
    shutil.copytree(unpacked / "vst3-presets", tmp_path / ".vst3/presets")
    assert len(list(unpacked.glob("vst3-presets/*/Auricle/*.vstpreset"))) == len(
        os.listdir(REPOSITORY / "presets")
    )
    ardour.run_lua("ardour_preset.lua", "Actor leaving the room")
    state = ardour.states()[0]
    assert state["params"]["directivity"] == {"i32": 1} and "facing" in state["fields"]["own_path"]
    assert state["params"]["head_radius"] == {"f32": 10}
