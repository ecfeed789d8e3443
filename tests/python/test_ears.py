"""Heads, fitting and headphone correction, from the command line and in a host."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy import signal
from support import (
    CLEAN_HEAD,
    REPOSITORY,
    Daw,
    click,
    fail,
    ild_db,
    needs_dawdreamer,
    needs_linux,
    noise,
    null_db,
    read,
    render,
    succeed,
)

CORRECTION = REPOSITORY / "tests/data/headphones/ParametricEQ.txt"


def cookbook(kind, centre_hz, gain_db, q, hz, rate):
    """The cookbook's analogue prototypes, at the frequencies that the bilinear transform maps to."""
    a, s = 10 ** (gain_db / 40), 1j * np.tan(np.pi * hz / rate) / np.tan(np.pi * centre_hz / rate)
    if kind == "PK":
        return (s**2 + s * a / q + 1) / (s**2 + s / (a * q) + 1)
    shelf = (s**2 + s * a**0.5 / q + a) / (a * s**2 + s * a**0.5 / q + 1)
    return a * shelf if kind == "LSC" else a / shelf


@pytest.mark.parametrize("rate", [44_100, 192_000])
def test_headphone_correction_follows_the_formulas_without_delay(rate):
    hz = np.geomspace(15, 20_000, 120)
    bands = [
        ("LSC", 105, 6.2, 0.7),
        ("PK", 21.5, -2.5, 3.1),
        ("PK", 3150, -4.8, 2.25),
        ("HSC", 1e4, 3.3, 0.7),
    ]
    expected = 10 ** (-6.4 / 20) * np.prod([cookbook(*band, hz, rate) for band in bands], axis=0)
    for ear in render(click(), "--engine", "stereo-pan", "--headphones", CORRECTION, rate=rate):
        assert np.abs(signal.freqz(ear, worN=hz, fs=rate)[1] / expected - 1).max() < 0.002


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("Filter 2: ON BP Fc 50 Hz Q 1", '"BP" is not known'),
        ("Filter 2: ON PK Fc 50 Hz Gain 3 dB", "needs Fc, Gain and Q"),
        ("Filter 2: ON PK Fc nan Hz Gain 3 dB Q 1", "Fc nan"),
        ("GraphicEQ: 20 -1; 40 -2", '"GraphicEQ" is not known'),
        ("Channel: L", '"Channel" is not known'),
    ],
)
def test_what_would_change_the_sound_is_refused_with_its_line(line, cause):
    Path("eq.txt").write_text(f"Preamp: -1 dB\n\n{line}\n")
    message = fail("demo", "out.wav", "--headphones", "eq.txt")
    assert "eq.txt, line 3" in message and cause in message


def test_a_correction_reads_the_same_as_other_programs_save_it():
    expected = render(noise(2000), "--headphones", CORRECTION)
    text = "Filter Settings file\n# mine\n" + CORRECTION.read_text().replace(".", ",").replace(" dB", "dB")
    Path("eq.txt").write_text(text, encoding="utf-16", newline="\r\n")
    assert np.array_equal(render(noise(2000), "--headphones", "eq.txt"), expected)


def test_every_listed_head_plays_and_is_credited():
    names = [line.split()[0] for line in succeed("heads").stdout.splitlines()]
    sounds = [render(noise(2000), "--hrtf", name, "--azimuth", 60) for name in names]
    assert names[0] == "ku100" and len({sound.tobytes() for sound in sounds}) == len(names) == 6
    assert all(ild_db(sound) > 6 for sound in sounds)
    assert all(owner in succeed("credits").stdout for owner in ("Imperial College London", "IRCAM"))


@needs_linux
def test_a_fitting_takes_ones_own_heads_and_its_result_is_used_only_when_asked():
    heads = Path(".config/auricle/heads")
    heads.mkdir(parents=True)
    shutil.copy(CLEAN_HEAD, heads)
    (heads / "broken.sofa").write_text("no")
    usual = render(noise(2000), "--azimuth", 40)
    assert "auricle fit" in fail("render", "input.wav", "out.wav", "--my-ears")
    answers = ["what", "r", *"2" * 16, "y", *"b" * 24, "y"]
    result = succeed("fit", "--head", "60", "--ear", "7,0", "--files", "sounds", input="\n".join(answers))
    assert "broken.sofa is left out" in result.stderr and "too small to trust" in result.stdout
    assert f"Ear Size {100 * 7 / 6.4:.0f} %, Head Radius {8.75 * 60 / 57.1:.2f} cm" in result.stdout
    first, second = np.array_split(read("sounds/pair-1.wav"), 2, axis=1)
    assert first.std() == pytest.approx(second.std(), rel=0.1) and len(list(Path("sounds").iterdir())) == 40
    options = result.stdout.split("that is: ")[1].splitlines()[0].replace('"', "").split()
    mine = render(noise(2000), "--azimuth", 40, "--my-ears")
    assert np.array_equal(mine, render(noise(2000), "--azimuth", 40, *options))
    assert np.array_equal(render(noise(2000), "--azimuth", 40), usual) and null_db(usual, mine) > -20


@needs_linux
@needs_dawdreamer
def test_a_new_instance_has_ones_own_ears_and_a_project_keeps_those_it_was_saved_with():
    # DawDreamer frees a plugin with its engine, so the host has to be held.
    earlier, project = Daw(noise(2000)), str(Path("project").resolve())
    earlier.plugin.save_state(project)
    Path(".config/auricle").mkdir(parents=True)
    ears = "version = 1\n[parameters]\nbuilt_in_head = 'IRCAM 2'\near_size = 110"
    Path(".config/auricle/my-ears.toml").write_text(ears)
    daw = Daw(noise(2000))
    assert null_db(render(noise(2000), "--my-ears"), daw.bounce()) < -90
    daw.plugin.load_state(project)
    assert null_db(render(noise(2000)), daw.bounce()) < -90
