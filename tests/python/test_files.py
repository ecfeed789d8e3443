"""The files that people bring, written by ffmpeg or libsndfile and compared with what ffmpeg reads."""

import re
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from support import PROGRAM, RATE, fail, needs_programs, noise, null_db, read, render, succeed, tone, write

pytestmark = needs_programs("ffmpeg")
PLAIN = ("--engine", "stereo-pan", "--no-tail")


def ffmpeg(*arguments):
    return subprocess.run(
        ["ffmpeg", "-v", "error", "-y", *map(str, arguments)], capture_output=True, check=True
    ).stdout


def encode(name, options="", sound=None):
    sound = np.stack([tone(440, 1), tone(660, 1)]) if sound is None else sound
    ffmpeg("-i", write("source.wav", sound), *options.split(), name)
    return Path(name).read_bytes()


def by_ffmpeg(name):
    ffmpeg("-i", name, "-c:a", "pcm_f32le", "decoded.wav")
    return np.atleast_2d(read("decoded.wav")).mean(0)


def heard(name):
    """The mean of its channels, and the warnings."""
    warnings = succeed("render", name, "out.wav", *PLAIN).stderr
    return read("out.wav")[0], warnings


@pytest.mark.parametrize(
    "recipe",
    [
        "in.wav -rf64 always -c:a pcm_s24le",
        "in.wav -c:a pcm_mulaw",
        "in.wav -c:a adpcm_ms",
        "in.w64 -c:a pcm_f32le",
        "in.w64 -ac 1 -c:a pcm_s24le",
        "in.aiff -c:a pcm_f32be -write_id3v2 1 -metadata title=odd",
        "in.caf",
        "in.caf -c:a pcm_f32le",
        "in.caf -c:a pcm_alaw",
        "in.caf -c:a alac",
        "in.m4a",
        "in.m4a -ac 1 -movflags faststart",
        "in.m4a -c:a alac",
        "in.mov -c:a pcm_s24le",
        "in.aac",
        "in.mp2",
        "in.mp3 -q:a 2 -write_xing 0",
        "in.oga",
        "in.ogg",
    ],
)
def test_a_format_gives_the_samples_that_ffmpeg_reads(recipe):
    name, _, options = recipe.partition(" ")
    # The encoder must not put noise of the decoder's own in place of quiet bands.
    encode(name, options + (" -aac_pns 0" if name in ("in.m4a", "in.aac") else ""))
    (sound, warnings), expected = heard(name), by_ffmpeg(name)
    assert not warnings and len(sound) >= min(RATE, len(expected)) and len(sound) - len(expected) < 1024
    assert null_db(expected, sound) < -70


def wave(samples, before=b"", size=None, riff=None, fmt=b"", after=b""):
    form = struct.pack("<HHIIHH", 1, 1, RATE, 2 * RATE, 2, 16) + fmt
    body = b"WAVEfmt " + struct.pack("<I", len(form)) + form + before + b"data"
    body += struct.pack("<I", len(samples) if size is None else size) + samples + after
    return b"RIFF" + struct.pack("<I", len(body) if riff is None else riff) + body


SAMPLES = (noise(RATE) * 2**15).astype("<i2")
APE = b"APETAGEX" + struct.pack("<IIII", 2000, 32, 0, 0) + bytes(8)


@pytest.mark.parametrize(
    ("flaw", "lengths"),
    [
        ({"riff": 0}, None),
        ({"riff": 96_028}, None),
        ({"riff": 2**32 - 1, "size": 2**32 - 1}, None),
        ({"fmt": bytes(34)}, None),
        ({"before": b"LIST\x07\0\0\0INFOabc"}, None),
        ({"before": b"iXML\x03\0\0\0abc!"}, None),
        ({"before": b"junk\xff\xff\xff\x0fab"}, None),
        ({"after": b"LIST\x04\0\0\0INFO"}, None),
        ({"after": b"TAG" + bytes(125)}, None),
        ({"size": 0, "riff": 36}, ["1.000", "0.000"]),
        ({"size": RATE}, ["1.000", "0.500"]),
        ({"size": 6 * RATE}, ["1.000", "3.000"]),
    ],
)
def test_a_flawed_wav_plays_whole(flaw, lengths):
    Path("in.wav").write_bytes(wave(SAMPLES.tobytes(), **flaw))
    sound, warnings = heard("in.wav")
    assert len(sound) == RATE and null_db(SAMPLES / 2**15, sound) < -100
    assert re.findall(r"\d\.\d+", warnings) == (lengths or [])


@pytest.mark.parametrize(
    "tag", [b"TAG" + bytes(125), APE, b"ID3\3\0\0\0\0\0\5hello", APE + b"TAG" + bytes(125)]
)
def test_a_tag_after_flac_costs_nothing(tag):
    Path("tagged.flac").write_bytes(encode("in.flac") + tag)
    sound, warnings = heard("tagged.flac")
    assert not warnings and len(sound) == RATE and null_db(by_ffmpeg("in.flac"), sound) < -100


@pytest.mark.parametrize(
    "ending", ["mp3 -write_id3v1 1 -metadata title=a", "mp3 -id3v2_version 0", "ogg", "wav", "flac"]
)
def test_joined_files_play_one_after_the_other(ending):
    ending, _, options = ending.partition(" ")
    names = [f"{hz}.{ending}" for hz in (300, 900)]
    parts = [encode(name, options, tone(int(name[:3]), 0.7)) for name in names]
    Path("joined").write_bytes(b"".join(parts))
    (sound, warnings), expected = heard("joined"), np.concatenate([heard(name)[0] for name in names])
    assert not warnings and abs(len(sound) - 1.4 * RATE) < 1100 and null_db(expected, sound) < -100


@pytest.mark.parametrize("recipe", ["wav", "w64", "aiff", "caf", "flac", "mp3", "m4a -movflags faststart"])
def test_a_file_that_is_cut_short_plays_and_gives_both_lengths(recipe):
    ending, _, options = recipe.partition(" ")
    whole = encode(f"whole.{ending}", options, noise(2 * RATE))
    Path("cut").write_bytes(whole[: len(whole) // 2])
    sound, warnings = heard("cut")
    assert "shorter" in warnings and f"{len(sound) / RATE:.3f} s" in warnings and "2.000 s" in warnings
    assert len(sound) > 0.7 * RATE and null_db(heard(f"whole.{ending}")[0], sound) < -100
    Path("scene.toml").write_text('[[source]]\nfile = "cut"\nloop = true\n[[source]]\nfile = "source.wav"')
    assert succeed("mix", "scene.toml", "out.wav").stderr == warnings


def test_an_mp3_that_is_longer_than_its_header_plays_on():
    data = bytearray(encode("whole.mp3", sound=noise(RATE)))
    data[data.index(b"Info") + 11] = 20
    Path("in.mp3").write_bytes(data)
    sound, warnings = heard("in.mp3")
    assert "longer" in warnings and len(sound) >= RATE and null_db(heard("whole.mp3")[0], sound) < -100


@pytest.mark.parametrize(
    ("recipe", "name"),
    [
        ("in.opus", "Opus"),
        ("in.mp4 -c:a ac3", "AC-3"),
        ("in.m4a -ac 6", "more than two channels"),
        ("in.wma", "WMA"),
        ("in.webm", "WebM"),
        ("in.wv", "WavPack"),
        ("in.au", "Sun AU"),
        ("in.wav -c:a libgsm_ms -ar 8000 -ac 1", "GSM"),
    ],
)
def test_a_refusal_names_the_format_and_the_way_out(recipe, name):
    file, _, options = recipe.partition(" ")
    encode(file, options)
    message = fail("render", file, "out.wav")
    assert name in message and "ffmpeg" in message and "damaged" not in message


def test_a_damaged_file_is_called_so():
    Path("cut.m4a").write_bytes(encode("in.m4a")[:4000])
    assert "M4A or MP4 file is damaged" in fail("render", "cut.m4a", "out.wav")


@pytest.mark.parametrize("output", ["out.wav", "out.flac"])
def test_a_time_stamp_is_kept(output):
    def stamp():
        return int(re.search(rb"time_reference=(\d+)", ffmpeg("-i", output, "-f", "ffmetadata", "-"))[1])

    encode("in.wav", "-write_bext 1 -metadata time_reference=5000000000")
    succeed("render", "in.wav", output)
    assert stamp() == 5_000_000_000
    Path("scene.toml").write_text('sample_rate = 96000\n[[source]]\nfile = "in.wav"\nstart = 1')
    succeed("mix", "scene.toml", output)
    assert stamp() == 10_000_000_000 - 96_000


@pytest.mark.parametrize(("options", "bits"), [((), 24), (("--bits", 16), 16)])
def test_flac_holds_the_samples_of_wav(options, bits):
    expected = render(noise(9000), "--bits", bits)
    succeed("render", "input.wav", "out.FLAC", *options)
    assert soundfile.info("out.FLAC").format == "FLAC" and np.array_equal(read("out.FLAC"), expected)


@pytest.mark.parametrize("piped", ["wav", "w64", "aiff", "caf", "flac"])
def test_a_dash_is_standard_input_and_output(piped):
    encode("in.wav")
    succeed("render", "in.wav", "out.wav")
    data = ffmpeg("-i", "in.wav", "-f", piped, "-")
    result = subprocess.run([PROGRAM, "render", "-", "-"], input=data, capture_output=True)
    assert result.stdout == Path("out.wav").read_bytes() and not Path("-").exists(), result.stderr
