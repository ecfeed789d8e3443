"""`auricle mix`"""

import re
from pathlib import Path

import numpy as np
import pytest
import soundfile
from support import RATE, REPOSITORY, fail, ild_db, noise, null_db, read, render, succeed, tone, write

METRE_DEG = 180 / np.pi / 6_371_008.8
LATITUDE, LONGITUDE = 52.5, 13.4


def mix(scene, *options):
    Path("scene.toml").write_text(scene, encoding="utf-8")
    succeed("mix", "scene.toml", "mix.wav", *options)
    return read("mix.wav")


def test_a_dry_scene_is_the_sum_of_its_sources():
    Path("walk").mkdir()
    Path("walk/path.csv").write_text("time,azimuth,distance\n0,-60,1\n0.5,20,3\n")
    first, second = noise(20_000, 1), np.stack([noise(30_000, 2), noise(30_000, 3)])
    write("walk/one.wav", first)
    write("walk/two.wav", second)
    Path("walk/scene.toml").write_text(
        '[[source]]\nfile = "one.wav"\nazimuth = "30 L"\ndistance = 2\ngain = -3\nengine = "ambisonic"\n'
        '[[source]]\nfile = "two.wav"\npath = "path.csv"\nstart = "0:00.25"\nwidth = 40\n'
    )
    succeed("mix", "walk/scene.toml", "mix.wav")
    expected = np.zeros_like(read("mix.wav"))
    one = render(first, "--azimuth", -30, "--distance", 2, "--set", "gain=-3", "--engine", "ambisonic")
    two = render(second, "--path", "walk/path.csv", "--set", "width=40")
    expected[:, : one.shape[1]] += one
    expected[:, 12_000 : 12_000 + two.shape[1]] += two
    assert null_db(expected, read("mix.wav")) < -100


def test_the_bytes_do_not_depend_on_the_cores():
    write("a.wav", noise(9000), 44_100)
    scene = "duration = 0.5\nsample_rate = 48000\n[room]\nwidth = 9\n" + "".join(
        f'[[source]]\nfile = "a.wav"\nposition = [{index % 7 - 3}, {index / 9}]\n'
        f"start = {index / 500}\nloop = true\n"
        for index in range(70)
    )
    first, *others = (mix(scene, "--threads", count).tobytes() for count in (1, 2, 5))
    assert all(other == first for other in others) and any(first)


def test_another_rate_is_resampled_in_time_and_loops_without_a_seam():
    write("a.wav", tone(1000, 0.1, 44_100), 44_100)
    ears = mix(
        'sample_rate = 48000\nduration = 1\n[[source]]\nfile = "a.wav"\nloop = true\nengine = "stereo-pan"\n'
    )
    assert soundfile.info("mix.wav").samplerate == RATE
    assert null_db(tone(1000, 1)[2000:47_000], ears[0, 2000:47_000]) < -70


def geodetic(east, north):
    return LATITUDE + north * METRE_DEG, LONGITUDE + east * METRE_DEG / np.cos(np.radians(LATITUDE))


def write_gpx(places, timed=True):
    points = (
        '<trkpt lat="{:.10f}" lon="{:.10f}">'.format(*geodetic(*place))
        + (f"<time>2026-05-01T09:{29 + (second + 50) // 60}:{(second + 50) % 60:02}Z</time>" if timed else "")
        + "</trkpt>\n"
        for second, place in enumerate(places)
    )
    Path("walk.gpx").write_text(
        f'<?xml version="1.0"?>\n<gpx xmlns="http://www.topografix.com/GPX/1/1"><trk><trkseg>\n{"".join(points)}</trkseg></trk></gpx>'
    )


def walk(track, place, extra=""):
    write("hum.wav", noise(8000), 8000)
    return mix(
        f'[listener]\ntrack = "{track}"\n{extra}\n[[source]]\nfile = "hum.wav"\nloop = true\n{place}\n'
    )


EASTWARDS = [(1.5 * second, 0) for second in range(21)]
TO_THE_NORTH = "latitude = {:.10f}\nlongitude = {:.10f}".format(*geodetic(15, 2))


def test_a_walk_passes_its_source_on_the_correct_side_as_gpx_and_as_csv():
    Path("walk.csv").write_text("time,x,y\n0,0,0\n20,30,0\n")
    from_csv = walk("walk.csv", "position = [15, 2]")
    seconds = np.array_split(from_csv[:, :160_000], 20, axis=1)
    assert np.argmax([np.sum(second**2) for second in seconds]) in (9, 10) and ild_db(seconds[10]) < -5
    assert ild_db(walk("walk.csv", "position = [15, -2]")) > 3
    write_gpx(EASTWARDS)
    assert null_db(from_csv, walk("walk.gpx", TO_THE_NORTH)) < -60
    write_gpx(EASTWARDS, timed=False)
    assert null_db(from_csv[:, :159_000], walk("walk.gpx", TO_THE_NORTH, "speed = 1.5")) < -60
    Path("walk.csv").write_text(
        "Time;Lat;Lon\n"
        + "".join(
            "{};{:.10f};{:.10f}\n".format(*(at, *geodetic(*place))).replace(".", ",")
            for at, place in enumerate(EASTWARDS)
        )
    )
    assert null_db(from_csv, walk("walk.csv", TO_THE_NORTH)) < -60


def test_gps_jumps_are_dropped_and_jitter_is_smoothed():
    write_gpx(EASTWARDS)
    clean = walk("walk.gpx", TO_THE_NORTH)
    write_gpx(
        [(east, 80 if second in (9, 10, 15) else north) for second, (east, north) in enumerate(EASTWARDS)]
    )
    assert null_db(clean, walk("walk.gpx", TO_THE_NORTH)) < -60
    write_gpx(
        [(east, 1.5 * (-1) ** second * (0 < second < 20)) for second, (east, _) in enumerate(EASTWARDS)]
    )
    passing = np.array_split(walk("walk.gpx", TO_THE_NORTH)[:, 56_000:104_000], 24, axis=1)
    expected = np.array_split(clean[:, 56_000:104_000], 24, axis=1)
    assert max(abs(ild_db(one) - ild_db(other)) for one, other in zip(passing, expected, strict=True)) < 1


def ride(places, times):
    """The warnings of a track, whose times are seconds or text."""
    stamps = [f"2026-05-01T09:{at // 60:02}:{at % 60:02}Z" if isinstance(at, int) else at for at in times]
    points = (
        '<trkpt lat="{:.10f}" lon="{:.10f}"><time>{}</time></trkpt>'.format(*geodetic(*place), stamp)
        for place, stamp in zip(places, stamps, strict=False)
    )
    Path("ride.gpx").write_text(f"<gpx><trk><trkseg>{''.join(points)}</trkseg></trk></gpx>")
    write("a.wav", noise(100))
    Path("scene.toml").write_text('[listener]\ntrack = "ride.gpx"\n[[source]]\nfile = "a.wav"')
    return succeed("mix", "scene.toml", "mix.wav").stderr


@pytest.mark.parametrize(
    ("speeds", "step_s"),
    [([7] * 12, 5), ([36] * 12, 1), ([0] * 8 + [8, 14, 9] + [0] * 8, 5), ([0] * 9 + [6, 14, 22], 5)],
)
def test_a_vehicle_keeps_its_fixes_and_loses_only_a_jump(speeds, step_s):
    places = [(east, 0) for east in np.cumsum([0, *speeds]) * step_s]
    assert ride(places, range(0, 600, step_s)) == ""
    places[5] = (places[5][0], 150)
    assert "1 fixes were left out" in ride(places, range(0, 600, step_s))


def test_a_clock_that_steps_back_or_stands_still_does_not_refuse_a_track():
    assert "1 fixes were left out" in ride(EASTWARDS, [0, 1, 2, 1, 4, 5])
    assert "1 fixes were left out" in ride(EASTWARDS, ["1970-01-01T00:00:00Z", 1, 2, 3])
    assert "walked at 1.4 m/s" in ride(EASTWARDS, ["1970-01-01T00:00:00Z"] * 9)
    assert ride(EASTWARDS, ["0001-01-01T00:00:00"] * 9) == ""


def test_a_source_after_the_end_gets_a_warning():
    write("a.wav", noise(100))
    Path("scene.toml").write_text('duration = 1\n[[source]]\nfile = "a.wav"\nstart = 2')
    assert "line 2 starts at 2 s, after the scene's end" in succeed("mix", "scene.toml", "mix.wav").stderr


@pytest.mark.parametrize(
    ("lines", "place", "cause"),
    [
        ("azimut = 3", "line 3", 'did you mean "azimuth"'),
        ("elevation = 95", "line 3", "elevation takes"),
        ("gain = 1,5", "line 3", "gain"),
        ("position = [1, 2]\nazimuth = 3", "line 4", "azimuth"),
        ("position = [1]", "line 3", "position"),
        ("latitude = 52\nlongitude = 13", "line 3", "latitude"),
        ("start = -1", "line 3", "start"),
        ("loop = true", "line 1", "duration"),
        ("path = 'bad.csv'", "line 3", "path: bad.csv, line 3"),
        ("hrtf = 'gone.sofa'", "line 3", "hrtf"),
        ("decay = 1\n[[source]]\nfile = 'a.wav'\ndecay = 2", "line 6", "decay: all sources share one room"),
        ("[[source]]\ngain = 0", "line 3", "file"),
        ("[[source]]\nfile = 'gone.wav'", "line 4", "gone.wav"),
        ("[[source]]\nfile = 'short.wav'", "line 4", "damaged"),
        ("[listener]\ntrack = 'bad.gpx'", "line 4", "track: bad.gpx, line 2"),
    ],
)
def test_a_mistake_names_the_file_the_line_and_the_key(lines, place, cause):
    write("a.wav", noise(50_000))
    Path("short.wav").write_bytes(Path("a.wav").read_bytes()[:30])
    Path("bad.csv").write_text("time,azimuth\n0,0\n1,x\n")
    Path("bad.gpx").write_text('<gpx><trk><trkseg>\n<trkpt lat="north" lon="1"/></trkseg></trk></gpx>')
    Path("scene.toml").write_text(f'[[source]]\nfile = "a.wav"\n{lines}\n')
    message = fail("mix", "scene.toml", "mix.wav")
    assert f"scene.toml, {place}: " in message and cause in message, message


def test_a_newer_scene_is_refused_and_no_input_is_overwritten():
    write("a.wav", noise(100))
    Path("scene.toml").write_text('[[source]]\nfile = "a.wav"\n')
    assert "overwrite" in fail("mix", "scene.toml", "a.wav")
    Path("scene.toml").write_text("version = 2\n")
    assert "newer" in fail("mix", "scene.toml", "mix.wav")


def test_a_scene_of_version_1_keeps_its_meaning():
    write("click.wav", np.ones(1, "f4"))
    ears = mix((REPOSITORY / "tests/data/scene-1.toml").read_text())
    # Half a second in, from 90° to the right at 2 m and -6.02 dB, on the cosine law.
    assert np.argmax(ears[1]) == RATE // 2 and ears[:, RATE // 2] == pytest.approx([0, 2**0.5 / 4], abs=1e-4)


def test_a_scene_of_the_second_release_sounds_as_it_did():
    """`scene-2.levels` has each ear's level in every quarter of a second, as that release mixed it."""
    data = REPOSITORY / "tests/data"
    for name in ("track-2.csv", "path-2.csv"):
        Path(name).write_bytes((data / name).read_bytes())
    write("noise.wav", noise(2 * RATE))
    ears = mix((data / "scene-2.toml").read_text())[:, : 3 * RATE]
    levels_db = 10 * np.log10((ears.reshape(2, 12, -1) ** 2).mean(2))
    assert levels_db == pytest.approx(np.loadtxt(data / "scene-2.levels"), abs=0.2)


def test_the_manuals_scene_runs_as_written():
    page = (REPOSITORY / "docs/scenes.md").read_text(encoding="utf-8")
    for name, text in re.findall(r"`([\w.]+)`:\n\n```\w+\n(.*?)```", page, re.S):
        Path(name).write_text(text, encoding="utf-8")
    for command in re.search(r"```sh\n(.*?)```", page, re.S)[1].splitlines():
        succeed(*command.split()[1:])
    ears = read("walk.wav")
    assert ears.shape[1] > 15 * RATE and 0.01 < np.abs(ears).max() < 1
