"""`auricle render`, on files that another library wrote."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile
from support import (
    PROGRAM,
    RATE,
    auricle,
    fail,
    ild_db,
    needs_linux,
    noise,
    null_db,
    read,
    render,
    succeed,
    tone,
    write,
)


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize(
    ("name", "subtype"),
    [
        *[("in.wav", subtype) for subtype in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "DOUBLE")],
        ("in.aiff", "PCM_24"),
        ("in.flac", "PCM_16"),
        ("in.ogg", "VORBIS"),
        ("in.mp3", "MPEG_LAYER_III"),
    ],
)
def test_every_format_is_read_as_libsndfile_reads_it(name, subtype, channels):
    soundfile.write(
        name, np.stack([tone(440, 1, 44_100), tone(660, 1, 44_100)][:channels], 1), 44_100, subtype
    )
    succeed("render", name, "ears Ö.wav", "--azimuth", "-30")
    info, expected = soundfile.info("ears Ö.wav"), render(read(name), "--azimuth", -30, rate=44_100)
    assert (info.samplerate, info.channels, info.subtype, info.frames) == (
        44_100,
        2,
        "FLOAT",
        expected.shape[1],
    )
    assert null_db(expected, read("ears Ö.wav")) < -80


def test_the_tail_is_included_unless_it_is_not_wanted():
    whole = render(noise(1000), "--azimuth", 90)
    assert np.abs(whole[:, 1000:]).max() > 0.01 and np.abs(whole[:, -1]).max() == 0
    assert np.array_equal(render(noise(1000), "--azimuth", 90, "--no-tail"), whole[:, :1000])


def test_set_takes_text_as_typed_in_a_host():
    ears = render(noise(4000), "--engine", "itd-iid", "--set", "azimuth=90 R", "--set", "cues=IID only")
    assert ild_db(ears) == pytest.approx(14.1, abs=0.05)


@pytest.mark.parametrize("bits", [16, 24])
def test_integer_output_is_rounded_and_warns_when_it_clips(bits):
    expected = render(noise(4000))
    assert succeed("render", "input.wav", "out.wav", "--bits", bits).stderr == ""
    assert soundfile.info("out.wav").subtype == f"PCM_{bits}"
    assert np.abs(read("out.wav") - expected).max() <= 2.0**-bits
    assert (
        "clipped"
        in succeed(
            "render", "input.wav", "out.wav", "--bits", bits, "--distance", 0.25, "--set", "gain=12"
        ).stderr
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("missing.wav out.wav", "missing.wav"),
        ("empty.wav out.wav", "empty"),
        ("text.wav out.wav", "not WAV"),
        ("short.wav out.wav", "damaged"),
        ("slow.wav out.wav", "4000 Hz"),
        ("in.wav ./in.wav", "overwrite"),
        ("in.wav link.wav", "overwrite"),
        ("in.wav nowhere/out.wav", "folder does not exist"),
        *[(f"in.wav out.{ending}", "WAV or FLAC") for ending in ("caf", "aac", "w64", "mp3")],
        ("in.wav out.flac --bits 32", "--bits 24"),
        ("in.wav out.wav --elevation 100", "elevation takes"),
        ("in.wav out.wav --azimuth nan", "azimuth takes"),
        ("in.wav out.wav --engine best", "Brown-Duda"),
        ("in.wav out.wav --set speed=1", "speed"),
        ("in.wav out.wav --set gain", "ID=VALUE"),
        ("in.wav out.wav --hrtf gone.sofa", "gone.sofa"),
        ("in.wav out.wav --set hrtf=Custom", "default.sofa"),
    ],
)
def test_a_failure_names_its_cause_and_changes_nothing(arguments, cause):
    write("in.wav", noise(50_000))
    write("out.wav", noise(10))
    write("slow.wav", noise(10), 4000)
    Path("short.wav").write_bytes(Path("in.wav").read_bytes()[:30])
    Path("empty.wav").touch()
    Path("text.wav").write_text("not a sound")
    os.link("in.wav", "link.wav")
    assert cause in fail("render", *arguments.split())


def write_long(name, minutes):
    with soundfile.SoundFile(name, "w", RATE, 1, "PCM_16") as file:
        for _ in range(minutes):
            file.write(noise(60 * RATE))


@needs_linux
def test_a_long_file_streams_in_constant_memory_and_shows_progress():
    # A fresh interpreter, because a child's peak starts at that of its parent.
    script = (
        "import os, sys; print(os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)[2].ru_maxrss)"
    )
    peaks_kib = []
    for minutes in (1, 10):
        write_long("long.wav", minutes)
        command = [sys.executable, "-c", script, PROGRAM, "render", "long.wav", "out.wav"]
        result = subprocess.run(command, capture_output=True, text=True, check=True)
        assert "50 %" in result.stderr
        peaks_kib.append(int(result.stdout))
    assert peaks_kib[1] < peaks_kib[0] + 20_000


@needs_linux
def test_an_interrupted_render_leaves_nothing():
    write_long("long.wav", 10)
    process = subprocess.Popen([PROGRAM, "render", "long.wav", "out.wav", "--quiet"])
    while not list(Path().glob(".auricle-*")):
        assert process.poll() is None
        time.sleep(0.001)
    process.send_signal(signal.SIGINT)
    assert process.wait() != 0
    assert [path.name for path in Path().iterdir()] == ["long.wav"]


def test_the_demo_circles_to_the_right():
    succeed("demo", "demo.wav")
    ears = read("demo.wav")
    assert (
        ild_db(ears[:, RATE // 2 : 3 * RATE // 2]) > 3 > -3 > ild_db(ears[:, 5 * RATE // 2 : 7 * RATE // 2])
    )
    assert np.abs(ears).max() < 1


def test_a_path_file_moves_the_source_from_its_first_row():
    Path("path.csv").write_text("Zeit\ntime;azimuth\n0:00,5;-90\n0:01,5;80\n", encoding="utf-16")
    ears = render(noise(2 * RATE), "--path", "path.csv")
    assert null_db(render(noise(20_000), "--azimuth", -90, "--no-tail"), ears) < -100
    assert null_db(render(noise(2 * RATE), "--azimuth", 80)[:, 80_000:], ears[:, 80_000:]) < -100
    Path("path.csv").write_text("time,azimuth\n0,0\n1,far\n")
    assert "path.csv, line 3" in fail("render", "input.wav", "out.wav", "--path", "path.csv")


def test_presets_are_listed_printed_and_changed_by_the_other_options():
    assert "Slow orbit" in succeed("presets").stdout
    Path("mine.toml").write_text(succeed("presets", "keep-the-timbre").stdout)
    expected = render(noise(4000), "--azimuth", 20, "--set", "colour=0")
    for preset in ("Keep the timbre", "mine.toml"):
        assert np.array_equal(render(noise(4000), "--preset", preset, "--azimuth", 20), expected)
    assert "Slow orbit" in fail("render", "input.wav", "out.wav", "--preset", "slow-orbt")


def test_a_room_type_is_the_same_room_by_every_way():
    sound = noise(4800)
    written = (
        "room_width=8 room_depth=11 room_height=4.6 listener_x=41 listener_y=38 listener_z=35 absorption=40"
    )
    options = [f"--set={pair}" for pair in f"room=on {written} high_cut=9000 pre_delay=11 decay=0.3".split()]
    expected = render(sound, *options)
    assert np.array_equal(render(sound, "--set=decay=0.3", "--room", "live-room"), expected)
    for keys in ('[room]\ntype = "Live Room"\ndecay = 0.3', 'room = "live room"\ndecay = 0.3'):
        Path("scene.toml").write_text(f'{keys}\n[[source]]\nfile = "input.wav"')
        succeed("mix", "scene.toml", "mix.wav")
        assert null_db(expected, read("mix.wav")) < -100


def test_a_room_types_level_adds_to_reverb_once_by_every_way():
    """Outdoors trims the reverberation by 22 dB."""
    sound = noise(4800)
    written = (
        "room_width=30 room_depth=30 room_height=20 listener_x=42 listener_y=39 listener_z=8 absorption=85"
    )
    written += " decay=1.2 high_cut=2500 bass_decay=70 pre_delay=90 room=on reverb=-25"
    expected = render(sound, *(f"--set={pair}" for pair in written.split()))
    Path("mine.toml").write_text('version = 1\n[parameters]\nroom = true\nroom_type = "Booth"\nreverb = -3')
    for options in (("--set=reverb=-3",), ("--preset", "mine.toml")):
        assert np.array_equal(render(sound, "--room", "outdoors", *options), expected)
    for top, source in (
        ('room_type = "outdoors"\n[room]\ntype = "outdoors"\nreverb = -3', 'room_type = "outdoors"'),
        ('reverb = -3\n[room]\ntype = "outdoors"', ""),
        ('[room]\ntype = "outdoors"', 'preset = "mine.toml"'),
    ):
        Path("scene.toml").write_text(f'{top}\n[[source]]\nfile = "input.wav"\n{source}')
        succeed("mix", "scene.toml", "mix.wav")
        assert null_db(expected, read("mix.wav")) < -100, top


def test_any_name_gets_wav_unless_it_promises_another_audio_format():
    expected = render(noise(100))
    for name in ("take.1", "out.wav.tmp", "tmp.Xa3kPq9zLm", "plain"):
        succeed("render", "input.wav", name)
        assert Path(name).read_bytes()[:4] == b"RIFF" and np.array_equal(read(name), expected)
    for name in ("out.mp3", "out.AIFF", "out.opus"):
        assert ".wav or .flac" in fail("render", "input.wav", name)


def test_a_headphone_correction_above_24_db_is_refused_with_its_excess():
    write("input.wav", noise(100), 44_100)
    Path("stacked.txt").write_text("Filter: ON PK Fc 1000 Hz Gain 15 dB Q 1\n" * 2)
    assert "+30.0 dB, 6.0 dB above" in fail("render", "input.wav", "out.wav", "--headphones", "stacked.txt")
    # This cut evens the boost at 48 kHz, but lies above what 44.1 kHz can hold.
    bands = ("PK Fc 21000 Hz Gain 30 dB Q 1", "PK Fc 22040 Hz Gain -30 dB Q 0.1")
    Path("high.txt").write_text("".join(f"Filter: ON {band}\n" for band in bands))
    succeed("render", write("usual.wav", noise(100)), "out.wav", "--headphones", "high.txt")
    assert "+30.0 dB" in fail("render", "input.wav", "out.wav", "--headphones", "high.txt")


@needs_linux
def test_text_from_a_pipe_that_never_ends_is_cut_off_at_the_limit():
    write("input.wav", noise(100))
    for arguments in (("render", "input.wav", "out.wav", "--path", "/dev/stdin"), ("mix", "-", "out.wav")):
        with subprocess.Popen(["yes", "# more"], stdout=subprocess.PIPE) as endless:
            result = auricle(*arguments, stdin=endless.stdout)
            endless.kill()
        assert result.returncode == 1 and "larger than 64 MiB" in result.stderr
