"""Surround and Ambisonic files."""

import shutil
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy import special
from support import RATE, click, fail, ild_db, noise, null_db, read, render, succeed, write

# ITU-R BS.2051, in the order of WAV's channels. The LFE has no place.
FRONT, SEVEN = [(-30, 0), (30, 0), (0, 0), None], [(-135, 0), (135, 0), (-90, 0), (90, 0)]
LAYOUTS = {
    "quad": (0x33, [(-45, 0), (45, 0), (-135, 0), (135, 0)]),
    "5.1": (0x60F, [*FRONT, (-110, 0), (110, 0)]),
    "7.1": (0x63F, FRONT + SEVEN),
    "7.1.4": (0x2D63F, [*FRONT, *SEVEN, (-45, 30), (45, 30), (-135, 30), (135, 30)]),
}


def write_with_mask(name, sound, mask):
    count, data = len(sound), sound.T.astype("<f4").tobytes()
    form = struct.pack("<HHIIHHHHII", 0xFFFE, count, RATE, 4 * count * RATE, 4 * count, 32, 22, 32, mask, 3)
    body = b"WAVEfmt \x28\0\0\0" + form + bytes.fromhex("00001000800000aa00389b71")
    body += b"data" + struct.pack("<I", len(data)) + data
    Path(name).write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)
    return name


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_loudspeaker_is_a_mono_source_at_its_angle(layout):
    mask, places = LAYOUTS[layout]
    sound = np.stack([noise(3000, seed) for seed in range(len(places))])
    options = ("--no-tail", "--set", "yaw=20", "--set", "room=on")
    expected = sum(
        render(channel, "--azimuth", place[0], "--elevation", place[1], *options) if place else channel
        for channel, place in zip(sound, places, strict=True)
    )
    assert succeed("render", write_with_mask("in.wav", sound, mask), "out.wav", *options).stderr == ""
    assert null_db(expected, read("out.wav")) < -100
    assert null_db(expected, render(sound, "--layout", layout, *options)) < -100
    Path("scene.toml").write_text('room = true\n[[source]]\nfile = "in.wav"\nstart = 0.01\nyaw = 20')
    succeed("mix", "scene.toml", "mix.wav")
    assert null_db(expected, read("mix.wav")[:, 480:]) < -100


def plane_wave(order, azimuth, elevation, sound):
    """ACN and SN3D, from the Legendre functions. AmbiX counts azimuth to the left."""
    around, height = np.radians(-azimuth), np.sin(np.radians(elevation))

    def gain(n, m):
        scale = np.sqrt((2 - (m == 0)) * special.factorial(n - abs(m)) / special.factorial(n + abs(m)))
        wave = np.cos(m * around) if m >= 0 else np.sin(-m * around)
        return scale * (-1) ** abs(m) * special.lpmv(abs(m), n, height) * wave

    return np.outer([gain(n, m) for n in range(order + 1) for m in range(-n, n + 1)], sound)


def test_a_third_order_wave_is_the_ambisonic_engines_source_under_a_turned_head():
    options = (
        "--hrtf",
        "kemar",
        "--set",
        "yaw=50",
        "--set",
        "pitch=-20",
        "--set",
        "roll=30",
        "--set",
        "gain=-3",
    )
    expected = render(noise(3000), "--engine", "ambisonic", "--azimuth", 110, "--elevation", 25, *options)
    assert null_db(expected, render(plane_wave(3, 110, 25, noise(3000)), *options)) < -80


@pytest.mark.parametrize("order", [1, 2])
def test_a_lower_order_keeps_its_sides_and_its_tone(order):
    # The corners of an icosahedron give the mean over the sphere exactly, up to second order.
    places = [(0, 90), (0, -90), *((36 * step, 26.565 * (-1) ** step) for step in range(10))]
    ears = [render(plane_wave(order, *place, click()), "--layout", "ambix") for place in places]
    power = np.mean(np.abs(np.fft.rfft(ears, 480)) ** 2, axis=(0, 1))[1:160]
    assert np.abs(10 * np.log10(power)).max() < 1 and ild_db(ears[4]) > 4 and ild_db(ears[9]) < -4


def test_a_listener_who_turns_in_a_scene_turns_within_the_field_and_the_loudspeakers():
    write("field.wav", plane_wave(1, 0, 0, noise(RATE)))
    write("film.wav", np.outer([0, 0, 1, 0, 0, 0], noise(RATE)), 44_100)
    Path("turn.csv").write_text("time,yaw\n0,-70\n0.3,-70\n0.6,70\n")
    for source in ('file = "field.wav"\nlayout = "ambix"', 'file = "film.wav"'):
        Path("scene.toml").write_text(
            f'sample_rate = 48000\n[listener]\ntrack = "turn.csv"\n[[source]]\n{source}'
        )
        succeed("mix", "scene.toml", "mix.wav")
        assert ild_db(read("mix.wav")[:, :12_000]) > 4 and ild_db(read("mix.wav")[:, 36_000:]) < -4


@pytest.mark.parametrize(
    ("channels", "options", "cause"),
    [
        (4, (), "--layout quad or --layout ambix"),
        (5, (), "5 channels"),
        (6, ("--layout", "7.1"), "7.1 has 8"),
    ],
)
def test_channels_that_could_be_anything_are_not_guessed(channels, options, cause):
    assert cause in fail("render", write("in.wav", np.zeros((channels, 10))), "out.wav", *options)


@pytest.mark.parametrize(("order", "bits"), [(1, 32), (2, 24), (3, 16)])
def test_render_and_mix_write_ambix_that_reads_as_that_many_channels(order, bits):
    sound, options = noise(3001), ("--output-format", f"ambix{order}", "--bits", bits, "--no-tail")
    expected = plane_wave(order, 110, 25, sound)
    assert np.abs(render(sound, "--azimuth", 110, "--elevation", 25, *options) - expected).max() < 1e-4
    Path("scene.toml").write_text('[[source]]\nfile = "input.wav"\nazimuth = 110\nelevation = 25')
    succeed("mix", "scene.toml", "mix.wav", *options)
    assert np.abs(read("mix.wav") - expected).max() < 1e-4
    if shutil.which("ffmpeg"):
        command = ["ffmpeg", "-v", "error", "-i", "mix.wav", "-f", "f32le", "-"]
        samples = np.frombuffer(subprocess.run(command, capture_output=True, check=True).stdout, "f4")
        assert np.abs(samples.reshape(-1, len(expected)).T - expected).max() < 1e-4


def test_ambix_takes_neither_headphones_nor_flac():
    arguments = ("render", write("in.wav", noise(10)), "--output-format", "ambix1")
    assert ".wav" in fail(*arguments, "out.flac")
    assert "--headphones" in fail(*arguments, "out.wav", "--headphones", "in.wav")


def test_a_higher_order_plays_its_first_sixteen_channels_and_says_so():
    field = plane_wave(4, 40, 0, noise(1000))
    assert "first 16" in succeed("render", write("in.wav", field), "out.wav", "--layout", "ambix").stderr
    assert null_db(read("out.wav"), render(field[:16], "--layout", "ambix")) < -120
