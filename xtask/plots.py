"""Measures the command line's output, and draws the plots of the manual."""

import os
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy import signal
from support import RATE, REPOSITORY, click, render, tone

IMAGES = REPOSITORY / "docs/images"
SIZE_INCHES = (7.5, 3.4)
ENGINES = ["processed-hrir", "ambisonic", "brown-duda", "itd-iid"]


def save(name: str, x_label: str, y_label: str) -> None:
    plt.xlabel(x_label)
    plt.ylabel(y_label)
    plt.grid(alpha=0.3)
    plt.legend(fontsize="small", ncols=2)
    plt.savefig(IMAGES / name, dpi=110, bbox_inches="tight", metadata={"Software": None})
    plt.close()


def movement() -> None:
    plt.figure(figsize=SIZE_INCHES)
    for label, options in [("orbit at 180°/s", ["--set=path=orbit", "--set=path_rate=0.5"]), ("still", [])]:
        ears = render(tone(2000, 4.5), "--no-tail", *options)[:, RATE // 2 :].astype("f8")
        hz, power = signal.periodogram(ears, RATE, window=("kaiser", 16), detrend=False)
        plt.plot(hz, 10 * np.log10(power.sum(0) / power.sum() + 1e-30), label=label, linewidth=0.7)
    plt.axis((0, 4000, -180, 0))
    save("movement.png", "Frequency (Hz)", "Share of the energy (dB)")


def responses(engine: str, directions_deg: np.ndarray) -> np.ndarray:
    """A click from each direction, 0.2 s apart, with the source moved in the silence between."""
    frames = RATE // 5
    rows = [
        f"{index / 5 + offset_s:.3f},{azimuth:.3f},{elevation:.3f}"
        for index, (azimuth, elevation) in enumerate(directions_deg)
        for offset_s in (0, 0.19)
    ]
    Path("path.csv").write_text("\n".join(["time,azimuth,elevation", *rows]))
    clicks = np.tile(np.roll(click(frames), frames // 2), len(directions_deg))
    ears = render(clicks, "--no-tail", "--quiet", "--engine", engine, "--path", "path.csv")
    return ears.reshape(2, -1, frames).astype("f8")


def flatness() -> None:
    steps = np.arange(400) + 0.5
    sphere_deg = np.column_stack([steps * 137.508 % 360 - 180, np.degrees(np.arcsin(steps / 200 - 1))])
    centres_hz = 1000 * 2 ** (np.arange(-15, 13) / 3)
    plt.figure(figsize=SIZE_INCHES)
    for engine in ENGINES:
        power = np.mean(np.abs(np.fft.rfft(responses(engine, sphere_deg))) ** 2, axis=(0, 1))
        hz = np.linspace(0, RATE / 2, len(power))
        bands = [power[(hz >= at / 2 ** (1 / 6)) & (hz < at * 2 ** (1 / 6))].mean() for at in centres_hz]
        plt.semilogx(centres_hz, 10 * np.log10(bands), label=engine)
    plt.ylim(-2, 2)
    save("tone.png", "Frequency (Hz)", "Mean over directions (dB)")


def decay() -> None:
    band = signal.butter(2, [500, 2000], "bandpass", fs=RATE, output="sos")
    _, (start, whole) = plt.subplots(1, 2, figsize=SIZE_INCHES, sharey=True, width_ratios=(2, 3))
    for decay_s in (0.5, 1, 2, 4):
        room = ["--set=room=on", "--set=reflections=-60", f"--set=decay={decay_s}"]
        wet, dry = (render(click(5 * RATE), "--no-tail", *options) for options in (room, []))
        power = np.sum(signal.sosfilt(band, wet - dry) ** 2, axis=0)
        level = 10 * np.log10(signal.convolve(power, np.hanning(RATE // 50), "same").clip(1e-30))
        seconds = np.arange(len(level)) / RATE
        ideal = -60 * seconds / decay_s
        level -= np.median((level - ideal)[RATE // 20 : int(RATE * decay_s / 2)])
        for axes, scale in ((start, 1000), (whole, 1)):
            (line,) = axes.plot(scale * seconds, level, label=f"{decay_s} s", linewidth=0.9)
            axes.plot(scale * seconds, ideal, ":", color=line.get_color())
    start.set(xlim=(0, 200), ylim=(-60, 3), xlabel="Time (ms)", ylabel="Level (dB)")
    start.grid(alpha=0.3)
    whole.set_xlim(0, 4.2)
    save("decay.png", "Time (s)", "")


def patterns() -> None:
    angles_deg, bands_hz = np.arange(0, 181, 10), (125, 500, 2000, 8000)
    names = ("Voice", "Loudspeaker", "Brass", "Cardioid")
    _, panels = plt.subplots(1, 4, figsize=(9, 2.8), subplot_kw={"projection": "polar"})
    for axes, name in zip(panels, names, strict=True):
        options = ["--no-tail", "--quiet", "--engine=stereo-pan", f"--set=directivity={name}"]
        sounds = [render(click(RATE // 25), *options, f"--set=facing={angle}")[0] for angle in angles_deg]
        levels = 20 * np.log10(np.abs(np.fft.rfft(sounds)).clip(10 ** (-30 / 20)))
        for hz in bands_hz:
            half = levels[:, hz // 25]
            axes.plot(np.radians([*-angles_deg[::-1], *angles_deg]), [*half[::-1], *half], label=f"{hz} Hz")
        axes.set(title=name, theta_offset=np.pi / 2, ylim=(-30, 1), yticks=(-20, -10, 0), xticklabels=[])
        axes.tick_params(labelsize="x-small")
    plt.gcf().legend(handles=axes.lines, loc="lower center", ncols=4, fontsize="small")
    plt.savefig(IMAGES / "patterns.png", dpi=100, bbox_inches="tight", metadata={"Software": None})
    plt.close()


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    for plot in (movement, flatness, decay, patterns):
        plot()
    os.chdir(REPOSITORY)
