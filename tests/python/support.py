"""Where the build is, and ways to run it and measure it."""

import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy import signal

RATE = 48_000
REPOSITORY = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("AURICLE_PROGRAM", REPOSITORY / "target/release/auricle"))
VST3 = Path(os.environ.get("AURICLE_BUNDLES", REPOSITORY / "target/bundled")) / "Auricle.vst3"
CLEAN_HEAD = REPOSITORY / "tests/data/sofa/clean.sofa"

needs_dawdreamer = pytest.mark.skipif(
    not importlib.util.find_spec("dawdreamer"), reason="DawDreamer is not installed"
)
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux")


def needs_programs(*names: str) -> pytest.MarkDecorator:
    missing = [name for name in names if not shutil.which(name)]
    return pytest.mark.skipif(bool(missing), reason=f"not installed: {', '.join(missing)}")


def auricle(*arguments: object, **options) -> subprocess.CompletedProcess:
    return subprocess.run(
        [PROGRAM, *map(str, arguments)], capture_output=True, encoding="utf-8", timeout=120, **options
    )


def succeed(*arguments: object, **options) -> subprocess.CompletedProcess:
    result = auricle(*arguments, **options)
    assert result.returncode == 0, result.stderr
    return result


def fail(*arguments: object) -> str:
    """The message of a command that must fail and leave the folder as it was."""
    before = {path: path.stat().st_mtime_ns for path in Path().iterdir() if path.is_file()}
    result = auricle(*arguments)
    assert result.returncode in (1, 2), result.stderr
    assert {path: path.stat().st_mtime_ns for path in Path().iterdir() if path.is_file()} == before
    return result.stderr


def write(name: str, audio: np.ndarray, rate: int = RATE) -> str:
    soundfile.write(name, audio.T, rate, subtype="FLOAT")
    return name


def read(name: str | Path) -> np.ndarray:
    return soundfile.read(name, dtype="float32")[0].T


def render(audio: np.ndarray, *options: object, rate: int = RATE) -> np.ndarray:
    succeed("render", write("input.wav", audio, rate), "output.wav", *options)
    return read("output.wav")


def noise(frames: int, seed: int = 0) -> np.ndarray:
    return np.random.default_rng(seed).uniform(-0.25, 0.25, frames).astype("f4")


def tone(hz: float, seconds: float, rate: int = RATE) -> np.ndarray:
    return (0.25 * np.sin(2 * np.pi * hz * np.arange(int(seconds * rate)) / rate)).astype("f4")


def click(frames: int = 256) -> np.ndarray:
    return signal.unit_impulse(frames, dtype="f4")


def ild_db(ears: np.ndarray) -> float:
    return 10 * np.log10(np.sum(ears[1] ** 2) / np.sum(ears[0] ** 2))


def null_db(first: np.ndarray, second: np.ndarray) -> float:
    frames = min(first.shape[-1], second.shape[-1])
    assert np.abs(first).max() > 0
    return 20 * np.log10(
        np.abs(first[..., :frames] - second[..., :frames]).max() / np.abs(first).max() + 1e-20
    )


def movement_noise_db(ears: np.ndarray, hz: float) -> float:
    steady = ears[:, RATE // 2 :].astype("f8")
    _, power = signal.periodogram(steady, window=("kaiser", 16), detrend=False)
    offset = np.abs(np.fft.rfftfreq(steady.shape[1], 1 / RATE) - hz)
    return 10 * np.log10(power[:, offset > 60].sum() / power.sum())


class Daw:
    """The VST3 in DawDreamer, after a player of the given audio."""

    def __init__(self, audio: np.ndarray, block: int = 512) -> None:
        import dawdreamer

        self.engine = dawdreamer.RenderEngine(RATE, block)
        self.plugin = self.engine.make_plugin_processor("auricle", str(VST3))
        self.frames = audio.shape[-1]
        player = self.engine.make_playback_processor(
            "player", np.broadcast_to(audio, (2, self.frames)).copy()
        )
        self.engine.load_graph([(player, []), (self.plugin, ["player"])])
        self.indices = {item["name"]: item["index"] for item in self.plugin.get_parameters_description()}

    def set(self, name: str, fraction: float) -> None:
        self.plugin.set_parameter(self.indices[name], fraction)

    def text(self, name: str) -> str:
        return self.plugin.get_parameter_text(self.indices[name])

    def bounce(self) -> np.ndarray:
        self.engine.render(self.frames / RATE)
        return self.engine.get_audio()
