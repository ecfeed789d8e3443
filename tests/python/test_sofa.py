"""Kinds of SOFA file that h5py writes here from the made-up head."""

import h5py
import numpy as np
import pytest
from scipy import signal
from support import CLEAN_HEAD, RATE, REPOSITORY, click, fail, ild_db, null_db, render, succeed

with h5py.File(CLEAN_HEAD) as clean:
    RESPONSES, PLACES = clean["Data.IR"][:], clean["SourcePosition"][:]
COUNT = len(PLACES)
SPHERICAL, CARTESIAN = {"Type": "spherical"}, {"Type": "cartesian"}


def cartesian(places):
    azimuth, elevation = np.radians(places[:, :2].T)
    level = np.cos(elevation)
    return np.stack([np.cos(azimuth) * level, np.sin(azimuth) * level, np.sin(elevation)], 1) * places[:, 2:]


def save(changes, **attributes):
    variables = {
        "Data.IR": RESPONSES,
        "Data.SamplingRate": [float(RATE)],
        "SourcePosition": (PLACES, SPHERICAL),
    } | changes
    with h5py.File("head.sofa", "w") as file:
        file.attrs.update({"Conventions": "SOFA"} | attributes)
        for name, value in variables.items():
            data, tags = value if isinstance(value, tuple) else (value, {})
            if data is not None:
                file.create_dataset(name, data=data).attrs.update(tags)
    return "head.sofa"


def sound(head, engine="raw-hrir", azimuth=50):
    return render(click(), "--hrtf", head, "--engine", engine, "--azimuth", azimuth, "--elevation", 10)


AT_ORIGIN = {
    "SourcePosition": (np.zeros((1, 3)), CARTESIAN),
    "EmitterPosition": (PLACES[:, :, None], SPHERICAL),
}
SPECTRA = np.fft.rfft(RESPONSES)
ORDER = np.random.default_rng(0).permutation(COUNT)
SAME = {
    "shuffled": {"Data.IR": RESPONSES[ORDER], "SourcePosition": (PLACES[ORDER], SPHERICAL)},
    "integers": {"Data.IR": (RESPONSES * 2**28).astype("i4"), "Data.SamplingRate": np.full(COUNT, RATE)},
    "radians": {
        "SourcePosition": (PLACES * [np.pi / 180, np.pi / 180, 1], {"Units": "radian, radian, metre"})
    },
    "wrong receivers": {"ReceiverPosition": ([[[0], [-9], [0]], [[0], [9], [0]]], CARTESIAN)},
    "listener elsewhere": {
        "ListenerPosition": ([[3, 2, 1.5]], CARTESIAN),
        "SourcePosition": (cartesian(PLACES) + [3, 2, 1.5], CARTESIAN),
    },
    "listener upside down": {
        "ListenerView": ([[1, 0, 0]], CARTESIAN),
        "ListenerUp": [[0, 0, -1]],
        "SourcePosition": (PLACES * [-1, -1, 1], SPHERICAL),
    },
    "listener on a turntable": {
        "ListenerView": (PLACES * [-1, 0, 1], SPHERICAL),
        "ListenerUp": [[0, 0, 1]],
        "SourcePosition": (PLACES * [0, 1, 1], SPHERICAL),
    },
    "several distances": {
        "Data.IR": np.concatenate([RESPONSES[::-1], RESPONSES, RESPONSES[:, ::-1]]),
        "SourcePosition": (np.concatenate([PLACES * [1, 1, scale] for scale in (0.2, 1, 2)]), SPHERICAL),
    },
    "emitters third": AT_ORIGIN | {"Data.IR": RESPONSES.transpose(1, 0, 2)[None]},
    "emitters last": AT_ORIGIN
    | {"Data.IR": RESPONSES.transpose(1, 2, 0)[None], "Data.Delay": np.zeros((1, 2, COUNT))},
    "spectra": {
        "Data.IR": None,
        "Data.Real": SPECTRA.real,
        "Data.Imag": SPECTRA.imag,
        "N": np.fft.rfftfreq(96, 1 / RATE),
    },
    "spectra with the other sign of phase": {
        "Data.IR": None,
        "Data.Real": SPECTRA.real,
        "Data.Imag": -SPECTRA.imag,
        "N": np.fft.rfftfreq(96, 1 / RATE),
    },
    "one ear delayed": {
        "Data.IR": np.stack([RESPONSES[:, 0], np.roll(RESPONSES[:, 1], -3, -1)], 1),
        "Data.Delay": [[100.0, 103.0]],
    },
}


@pytest.mark.parametrize("engine", ["raw-hrir", "processed-hrir"])
@pytest.mark.parametrize("kind", SAME)
def test_the_same_head_renders_alike(kind, engine):
    assert null_db(sound(CLEAN_HEAD, engine), sound(save(SAME[kind]), engine)) < -80


def test_a_fractional_delay_is_kept():
    flat = np.broadcast_to(signal.unit_impulse(96), RESPONSES.shape)
    left, right = np.fft.rfft(sound(save({"Data.IR": flat, "Data.Delay": [[10.25, 2.0]]})), 4800)[:, 100]
    assert np.angle(right / left) / (2 * np.pi * 1000) * RATE == pytest.approx(8.25, abs=0.01)


def test_second_order_sections_are_played():
    sections = signal.butter(4, 5000, fs=RATE, output="sos")
    ears = sound(save({"Data.IR": None, "Data.SOS": np.broadcast_to(sections.ravel(), (COUNT, 2, 12))}))
    expected = signal.sosfilt(sections, click())
    assert null_db(expected / expected.max(), ears[0] / ears[0].max()) < -80


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"Data.IR": None}, "no Data.IR"),
        ({"SourcePosition": None}, "no SourcePosition"),
        ({"SourcePosition": (PLACES[:5], SPHERICAL)}, "62 measurements"),
        ({"SourcePosition": (PLACES * [np.nan, 1, 1], SPHERICAL)}, "not a finite number"),
        ({"SourcePosition": (PLACES * 0, CARTESIAN)}, "no direction"),
        ({"Data.IR": RESPONSES * [[1], [0]]}, "right ear is silent"),
        ({"Data.IR": np.ones((COUNT, 4, 8))}, "4 receivers"),
        ({"Data.IR": np.ones((0, 2, 8))}, "no measurements"),
        ({"Data.SamplingRate": [768_000.0]}, "768000 Hz"),
        ({"Data.SamplingRate": np.arange(COUNT) + 44_100.0}, "one sample rate"),
        ({"Data.Delay": [[0, 1e12]]}, "limit"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(changes, cause):
    assert cause in fail("inspect", save(changes))


@pytest.mark.parametrize(("shape", "limit"), [((COUNT, 2, 2**33), "1 GiB"), ((COUNT, 2, 13 * RATE), "12 s")])
def test_a_file_past_the_limits_is_refused_before_it_is_decoded(shape, limit):
    with h5py.File(save({"Data.IR": None}), "a") as file:
        file.create_dataset("Data.IR", shape, "f4", chunks=(1, 2, 1024))
    assert f"the limit is {limit}" in fail("inspect", "head.sofa")


def test_inspect_describes_the_file_and_its_repairs():
    text = succeed(
        "inspect", save(SAME["several distances"], SOFAConventions="GeneralFIR", License="CC0")
    ).stdout
    for expected in (
        "GeneralFIR",
        "62",
        "elevation -90° to 90°",
        "96 samples",
        "48000 Hz",
        "CC0",
        "3 measured distances",
    ):
        assert expected in text


def test_a_room_under_another_engine_gets_a_warning():
    room = save({"Data.IR": np.random.default_rng(0).normal(size=(COUNT, 2, 5000))})
    render(click())
    assert "raw-hrir" in succeed("render", "input.wav", "out.wav", "--hrtf", room).stderr
    assert succeed("render", "input.wav", "out.wav", "--hrtf", room, "--engine", "raw-hrir").stderr == ""


@pytest.mark.parametrize("echo_ms", [2.5, 5, 9])
def test_an_echo_from_the_other_side_is_no_part_of_the_head(echo_ms):
    room = np.random.default_rng(0).normal(size=(COUNT, 2, 5000)) * 0.004
    room[..., :600] = 0
    room[..., :96] += RESPONSES
    room[..., int(48 * echo_ms) :][..., :96] += 2 * RESPONSES[:, ::-1]
    expected = ild_db(sound(save({}), "processed-hrir", 90))
    assert ild_db(sound(save({"Data.IR": room}), "processed-hrir", 90)) == pytest.approx(expected, abs=0.5)
    assert expected > 3 and "contradict" not in succeed("inspect", "head.sofa").stdout


def test_loudspeakers_at_unequal_distances_all_play():
    head = REPOSITORY / "tests/data/sofa/multispeaker_unequal.sofa"
    ears = render(click(), "--hrtf", head, "--engine", "raw-hrir", "--azimuth", 30)
    assert ild_db(ears) == pytest.approx(5.0, abs=0.1)


def test_ears_that_contradict_the_positions_get_a_warning():
    assert "contradict" not in succeed("inspect", save({})).stdout
    mirrored = save({"Data.IR": RESPONSES[:, ::-1]})
    render(click())
    assert "contradict" in succeed("inspect", mirrored).stdout
    assert "contradict" in succeed("render", "input.wav", "out.wav", "--hrtf", mirrored).stderr


def test_a_listener_that_is_not_finite_gets_the_defaults():
    expected = sound(save({}))
    names = ["ListenerPosition", "ListenerView", "ListenerUp"]
    head = save(dict.fromkeys(names, np.full((COUNT, 3), np.nan)))
    assert null_db(expected, sound(head)) < -100
    assert all(
        f"{name} holds values that are not finite" in succeed("inspect", head).stdout for name in names
    )


def test_spherical_harmonics_are_named():
    assert "spherical harmonics" in fail("inspect", REPOSITORY / "tests/data/sofa/ff_hrir_sh_ici.sofa")
