"""The archive of `cargo xtask package`, unpacked away from the checkout."""

import os
import shutil
from pathlib import Path

import pytest
import support
from support import REPOSITORY, Daw, ild_db, needs_dawdreamer, noise, render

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
