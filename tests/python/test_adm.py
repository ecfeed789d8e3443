"""Files with ADM metadata, against the EBU's renderer."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from masters import block, moving_object, one_object, write_master
from support import (
    RATE,
    REPOSITORY,
    fail,
    ild_db,
    movement_noise_db,
    noise,
    null_db,
    read,
    render,
    succeed,
    tone,
)

EAR = Path(os.environ.get("AURICLE_EAR", ""))
needs_ear = pytest.mark.skipif(not EAR.name, reason="AURICLE_EAR is not set")
JUMP = "<jumpPosition>1</jumpPosition>"


def ear(program, *arguments):
    return subprocess.run(
        [EAR.with_name(program), *map(str, arguments)], capture_output=True, check=True
    ).stdout


def oracle(*arguments):
    return json.loads(ear(EAR.name, Path(__file__).with_name("ear_oracle.py"), *arguments))


def play(master, *options):
    succeed("render", master, "out.wav", *options)
    return read("out.wav")


def directions(master):
    """Right, ahead and up for each sample, and the level."""
    level, left, up, ahead = play(master, "--output-format", "ambix1", "--no-tail")
    return np.stack([-left, ahead, up], -1) / np.where(level == 0, 1, level)[:, None], level


def unit(azimuth, elevation):
    azimuth, elevation = np.radians([azimuth, elevation])
    return np.array(
        [-np.sin(azimuth) * np.cos(elevation), np.cos(azimuth) * np.cos(elevation), np.sin(elevation)]
    )


def apart_deg(one, other):
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(one, other)), np.dot(one, other)))


@needs_ear
def test_an_object_is_where_ear_has_it_at_the_ends_of_its_blocks_and_as_loud():
    random = np.random.default_rng(1)
    places = np.column_stack([np.cumsum(random.uniform(-40, 40, 10)) % 360 - 180, random.uniform(0, 30, 10)])
    blocks = [
        {
            "rtime": f"{index}/2",
            "duration": "1/2",
            "position": {"azimuth": azimuth, "elevation": elevation, "distance": 1.0},
            "gain": 0.2 + 0.07 * index,
            "jumpPosition": {"flag": index % 3 == 1, "interpolationLength": "1/10"} if index % 3 == 1 else {},
        }
        for index, (azimuth, elevation) in enumerate(places.tolist())
    ]
    Path("meta.yaml").write_text(
        json.dumps({"name": "Test", "items": [{"type": "Objects", "channels": [1], "blocks": blocks}]})
    )
    soundfile.write("in.wav", np.full(5 * RATE, 0.5), RATE, "PCM_24")
    ear("ear-utils", "make_test_bwf", "-m", "meta.yaml", "-i", "in.wav", "master.wav")
    ear("ear-render", "-s", "9+10+3", "master.wav", "theirs.wav")
    (ours, level), theirs = directions("master.wav"), read("theirs.wav")
    loudspeakers = np.array(oracle("layout", "9+10+3"))
    for end in np.arange(1, 11) * RATE // 2 - 1:
        assert apart_deg(ours[end], theirs[:, end] @ loudspeakers) < 3
        assert level[end] == pytest.approx(np.linalg.norm(theirs[:, end]), abs=1e-3)


@needs_ear
def test_the_cube_is_mapped_as_ear_maps_it():
    points = [
        *np.random.default_rng(2).uniform(-1, 1, (60, 3)).round(3).tolist(),
        [1, 1, 0],
        [0, -1, 0],
        [0, 0, 1],
        [-1, 0, -1],
    ]
    blocks = [block(point, (index / 10, 0.1), JUMP) for index, point in enumerate(points)]
    ours, _ = directions(one_object(np.full(len(points) * RATE // 10, 0.5), *blocks))
    for index, angles in enumerate(oracle("cube", *map(json.dumps, points))):
        assert apart_deg(ours[int((index + 0.7) * RATE / 10)], unit(*angles)) < 0.05, points[index]


@needs_ear
def test_the_common_loudspeakers_are_where_ear_has_them():
    places = oracle("loudspeakers")
    sound = np.repeat(np.eye(len(places)), 256, axis=1)
    ours, level = directions(write_master(sound, [name[3:] for name in places], None))
    assert len(places) == 40 and level == pytest.approx(1)
    for index, (name, angles) in enumerate(places.items()):
        assert ours[256 * index + 100] == pytest.approx(unit(*angles) if angles else 0, abs=1e-4), name


@needs_ear
@pytest.mark.parametrize("normalisation", ["SN3D", "N3D"])
def test_ambisonics_from_ear_plays_as_the_bare_field(normalisation):
    field = np.stack([noise(3000, seed) for seed in range(16)]) / 4
    scales = np.sqrt(2 * np.sqrt(np.arange(16)).astype(int) + 1)[:, None] if normalisation == "N3D" else 1
    soundfile.write("in.wav", (scales * field).T, RATE, "PCM_24")
    ear("ear-utils", "ambix_to_bwf", "--norm", normalisation, "in.wav", "master.wav")
    assert (
        null_db(render(field, "--layout", "ambix", "--set", "yaw=30"), play("master.wav", "--set", "yaw=30"))
        < -100
    )


def test_fuma_becomes_ambix_and_binaural_passes_through():
    way = unit(50, 20)[[1, 0, 2]] * [1, -1, 1]
    master = write_master(
        np.outer([0.5**0.5, *way], np.ones(100)), [f"0004020{index}" for index in range(1, 5)], None
    )
    assert directions(master)[0][50] == pytest.approx(unit(50, 20), abs=1e-3)
    ears = np.stack([noise(1000, 1), noise(1000, 2)])
    assert (
        null_db(ears, play(write_master(ears[::-1], ["00050002", "00050001"], None), "--room", "club")) < -120
    )


@pytest.mark.parametrize(
    "options", [(), ("--hrtf", "kemar", "--room", "booth", "--set", "yaw=40", "--distance", 2)]
)
def test_an_object_is_a_source_at_distance_whatever_its_own(options):
    master = one_object(noise(9600), block([-70, 20], extra='<position coordinate="distance">0.2</position>'))
    assert (
        null_db(render(noise(9600), "--azimuth", 70, "--elevation", 20, *options), play(master, *options))
        < -80
    )


def test_size_is_spread_and_what_is_ignored_gets_one_warning():
    extra = "<width>90</width><diffuse>0.5</diffuse><objectDivergence azimuthRange='30'>1</objectDivergence>"
    said = succeed(
        "render",
        one_object(noise(9600), block([0, 0], (0, 0.1), extra), block([0, 0], (0.1, 0.1), extra)),
        "out.wav",
    ).stderr
    assert said.count("warning") == 1 and "diffuseness, divergence" in said
    assert null_db(render(noise(9600), "--set", "spread=90"), read("out.wav")) < -80


def test_blocks_with_rounded_times_move_in_silence_and_a_gap_is_silent():
    step_s = 512 / RATE
    blocks = [block([180 * index * step_s, 0], (index * step_s, step_s)) for index in range(283)]
    assert movement_noise_db(play(one_object(tone(2000, 3), *blocks), "--no-tail"), 2000) < -80
    _, level = directions(one_object(np.ones(RATE), block([0, 0], (0.1, 0.2)), block([90, 0], (0.5, 0.25))))
    assert np.flatnonzero(np.diff(level > 0.5)).tolist() == [4799, 14_399, 23_999, 35_999]


def test_a_real_atmos_master_plays_with_its_bed_and_objects_in_one_room():
    master = bytearray((REPOSITORY / "tests/data/adm/pro-tools.wav").read_bytes())
    Path("master.wav").write_bytes(master)
    listing = succeed("inspect", "master.wav").stdout
    assert "Atmos_Bed_1: Bed of 10" in listing and listing.count("Object with") == 4
    at = master.index(b"data") + 8
    # The left side of the bed, its LFE, and the last object, which begins straight ahead.
    for track, expected in [(4, unit(70, 0)), (3, 0), (13, unit(0, 0))]:
        sounding = master.copy()
        for frame in range(200):
            sounding[at + 3 * (14 * frame + track) + 2] = 0x40
        Path("master.wav").write_bytes(sounding)
        assert directions("master.wav")[0][100] == pytest.approx(expected, abs=0.01)


def test_a_programme_is_chosen_by_name_id_or_number_also_in_a_scene():
    xml = moving_object(1, block([90, 0])) + moving_object(2, block([-90, 0]))
    for number, name in [(1, "English"), (2, "Deutsch")]:
        xml += f"""<audioProgramme audioProgrammeID="APR_100{number}" audioProgrammeName="{name}">
        <audioContentIDRef>ACO_100{number}</audioContentIDRef></audioProgramme>
        <audioContent audioContentID="ACO_100{number}">
        <audioObjectIDRef>AO_100{number}</audioObjectIDRef></audioContent>"""
    master = write_master([noise(4800)] * 2, ["00031001", "00031002"], xml)
    assert "English" in succeed("render", master, "out.wav").stderr and ild_db(read("out.wav")) < -5
    assert all(ild_db(play(master, "--programme", name)) > 5 for name in ("deutsch", "APR_1002", 2))
    assert "inspect" in fail("render", master, "out.wav", "--programme", "Dutch")
    assert "Programme 2: Deutsch" in succeed("inspect", master).stdout
    Path("scene.toml").write_text(
        "sample_rate = 44100\n[listener]\nyaw = 180\n"
        '[[source]]\nfile = "master.wav"\nprogramme = "Deutsch"\nstart = 0.1'
    )
    succeed("mix", "scene.toml", "mix.wav")
    assert ild_db(read("mix.wav")) < -5 and not read("mix.wav")[:, :4000].any()


def test_a_layout_and_a_plain_bed_play_the_bare_channels():
    sound = np.stack([noise(1000, seed) for seed in range(6)])
    bed = write_master(sound, [f"0001000{index}" for index in range(1, 7)], None)
    assert np.array_equal(play(bed), render(sound, "--layout", "5.1"))
    broken = write_master(sound[:2], ["00031001"], "<audioObject>")
    assert np.array_equal(play(broken, "--layout", "stereo"), render(sound[:2]))


NESTED = '<audioObject audioObjectID="AO_{:04x}"><audioObjectIDRef>AO_{:04x}</audioObjectIDRef></audioObject>'


@pytest.mark.parametrize(
    ("xml", "cause"),
    [
        ("<audioObject>", "not well-formed"),
        (NESTED.format(0x1001, 0x1002) + NESTED.format(0x1002, 0x1001), "AO_1001 contains itself"),
        (NESTED.format(0x1001, 0x1002), "AO_1002, which is not there"),
        (moving_object(1, block([0, 0])).replace('ID="AC_', 'ID="XX_'), "AC_00031001, which is not there"),
        (moving_object(1, block(["left", 0])), '"left"'),
        (moving_object(1, block([0, 0], extra="<gain>1e6</gain>")), "gain"),
        ("<a>" * 100, "64 levels"),
        ("<a/>" * 300_000, "200000 elements"),
    ],
    ids=range(8),
)
def test_bad_metadata_is_refused_with_its_cause(xml, cause):
    said = fail("render", write_master(noise(100), ["00031001"], xml), "out.wav")
    assert cause in said and "--layout" in said and not Path("out.wav").exists()
