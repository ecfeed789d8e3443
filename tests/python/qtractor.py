"""Qtractor with the bundled CLAP, on a virtual screen and a JACK server of its own."""

import contextlib
import os
import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile
from screen import Screen, wait_for
from support import RATE, VST3, read

PROGRAMS = ("qtractor", "jackd", "jack_lsp", "cc")
PATIENCE_S = 60
# In the main window, and in the dialog for exports.
FIRST_SLOT, PLAY, STOP, MASTER_BUS = (200, 180), (240, 77), (208, 77), (270, 147)
SESSION = """<!DOCTYPE qtractorSession><session name="pan">
<properties><directory>{home}</directory><sample-rate>{rate}</sample-rate></properties>
<devices><audio-engine><audio-bus name="Master" mode="duplex"><channels>2</channels>
<auto-connect>0</auto-connect></audio-bus></audio-engine>
<midi-engine><midi-bus name="Master" mode="duplex"/></midi-engine></devices>
<tracks>{tracks}</tracks></session>"""
TRACK = """<track name="{name}" type="audio">
<properties><input-bus>Master</input-bus><output-bus>Master</output-bus></properties>
<view><height>96</height></view>
<clips><clip name="{name}"><properties><start>0</start><length>{frames}</length><gain>1</gain></properties>
<audio-clip><filename>{file}</filename></audio-clip></clip></clips>
<plugins><plugin type="CLAP"><filename>{clap}</filename><index>0</index><activated>1</activated>
<curve-file><filename>{lane}</filename><curve-items>
<curve-item name="Azimuth" index="0" mode="Hold"><type>CONTROL14</type><process>1</process>
<capture>1</capture></curve-item></curve-items></curve-file></plugin></plugins></track>"""
# Qtractor keeps automation in MIDI files. This one has one track with nothing in it.
EMPTY_LANE = b"MThd\0\0\0\6\0\1\0\1\3\xc0MTrk\0\0\0\4\0\xff\x2f\0"
SETTINGS = "[Options]\nDisplay\\StdoutCapture=false\n[Geometry]\nqtractorMixer\\visible=false\n"


def make_project(home: Path, sounds: dict[str, np.ndarray]) -> None:
    """A mono track for each sound, with Auricle on it and its Azimuth lane recording."""
    tracks = []
    for name, sound in sounds.items():
        file, lane = home / f"{name}.wav", home / f"{name}.mid"
        soundfile.write(file, sound, RATE)
        lane.write_bytes(EMPTY_LANE)
        clap = VST3.with_suffix(".clap")
        tracks.append(TRACK.format(name=name, frames=len(sound), file=file, lane=lane, clap=clap))
    (home / "pan.qtr").write_text(SESSION.format(home=home, rate=RATE, tracks="".join(tracks)))
    (home / ".config/rncbc.org").mkdir(parents=True)
    (home / ".config/rncbc.org/Qtractor.conf").write_text(SETTINGS)
    source = Path(__file__).with_name("empty_sequencer.c")
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", home / "sequencer.so"], check=True)


class Qtractor:
    def __init__(self, home: Path, screen: Screen) -> None:
        self.home, self.screen = home, screen
        self.main = wait_for("Qtractor's window", lambda: screen.named("pan.qtr"), PATIENCE_S)
        screen.run("xdotool", "sleep", 2, "windowmove", self.main, 0, 0)
        screen.run("xdotool", "windowsize", self.main, 1380, 840, "sleep", 1)

    def keys(self, window: str, *keys: str) -> None:
        self.screen.run("xdotool", "windowactivate", "--sync", window)
        for key in keys:
            self.screen.run("xdotool", "sleep", 1, "key", key)

    def click(self, window: str, place: tuple[int, int], times: int = 1) -> None:
        self.screen.run("xdotool", "windowactivate", "--sync", window)
        self.screen.point(window, *place)
        self.screen.run("xdotool", "sleep", 0.3, "click", "--repeat", times, "--delay", 70, 1)

    def open_editor(self, track: str) -> tuple[str, str]:
        """Of the first track. Returns the host's window and the editor's own."""
        self.click(self.main, FIRST_SLOT, times=2)
        window = wait_for("the editor's window", lambda: self.screen.named(f"Auricle - {track}"), PATIENCE_S)
        self.screen.run("xdotool", "windowmove", window, 780, 400)
        editor = wait_for("the editor", lambda: self.screen.child_named(window, "Auricle"), PATIENCE_S)
        wait_for("its first frame", lambda: self.screen.is_whole(editor), PATIENCE_S)
        return window, editor

    def export(self, frames: int) -> np.ndarray:
        output = self.home / "export.wav"
        self.keys(self.main, "alt+t", "x", "a")
        dialog = wait_for("the export dialog", lambda: self.screen.named("Export Audio"), PATIENCE_S)
        self.keys(dialog, "ctrl+a")
        self.screen.run("xdotool", "type", output)
        self.click(dialog, MASTER_BUS)
        self.keys(dialog, "Return")
        wait_for("the export", lambda: output.exists() and output.stat().st_size > 4 * frames, PATIENCE_S)
        wait_for("its end", lambda: not self.screen.named("Export Audio"), PATIENCE_S)
        return read(output)


@contextlib.contextmanager
def qtractor(home: Path, screen: Screen) -> Iterator[Qtractor]:
    """Opens the project, and afterwards saves it and quits."""
    server, log = f"auricle-{os.getpid()}", home / "qtractor.log"
    environment = screen.environment | {"JACK_DEFAULT_SERVER": server, "JACK_NO_START_SERVER": "1"}
    environment |= {"XDG_RUNTIME_DIR": str(home), "XDG_DATA_HOME": str(home / ".data")}
    with contextlib.ExitStack() as stack:
        output = stack.enter_context(log.open("w"))

        def start(*command: object, **more: str) -> subprocess.Popen:
            process = subprocess.Popen(
                list(map(str, command)), stdout=output, stderr=output, env=environment | more
            )
            stack.enter_context(process)
            stack.callback(process.terminate if command[0] == "jackd" else process.kill)
            return process

        start("jackd", "-n", server, "-r", "-d", "dummy", "-r", RATE, "-p", 1024)
        wait_for("JACK", lambda: subprocess.run("jack_lsp", env=environment, capture_output=True).stdout)
        process = start("qtractor", home / "pan.qtr", LD_PRELOAD=str(home / "sequencer.so"))
        try:
            daw = Qtractor(home, screen)
            yield daw
            daw.keys(daw.main, "ctrl+s")
            wait_for("the save", lambda: not screen.named("[modified]"), PATIENCE_S)
            screen.run("wmctrl", "-i", "-c", daw.main)
            assert process.wait(PATIENCE_S) == 0
        except BaseException:
            screen.photograph("root", home / "failure.png")
            raise
    assert "panicked" not in log.read_text(errors="replace")
