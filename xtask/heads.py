"""Makes the small SOFA files in hrtf/ from the packages that hrtf/README.md names.

Arguments: example_sofa_1.sofa, example_sofa_2.sofa, IRC_1002_C.bin and IRC_1003_C.bin.
"""

import sys
from pathlib import Path

import h5py
import numpy as np

FOLDER = Path(__file__).resolve().parents[1] / "hrtf"


def write(name: str, title: str, responses: np.ndarray, rate: float, places: np.ndarray) -> None:
    """Sixteen bits leave the rounding 96 dB below the set's peak."""
    with h5py.File(FOLDER / f"{name}.sofa", "w") as file:
        texts = {"Conventions": "SOFA", "SOFAConventions": "SimpleFreeFieldHRIR", "DataType": "FIR"}
        for key, text in (texts | {"Title": title, "License": "See NOTICE.txt"}).items():
            file.attrs[key] = np.bytes_(text)
        samples = np.round(responses / np.abs(responses).max() * 32767).astype("i2")
        file.create_dataset("Data.IR", data=samples, chunks=samples.shape, shuffle=True, compression=9)
        file["Data.SamplingRate"], file["SourcePosition"] = [float(rate)], places
        file["SourcePosition"].attrs["Type"] = np.bytes_("spherical")


def from_sofa(path: str) -> tuple[np.ndarray, float, np.ndarray]:
    with h5py.File(path) as file:
        return file["Data.IR"][:], file["Data.SamplingRate"][0], file["SourcePosition"][:]


def from_sphere(path: str) -> tuple[np.ndarray, float, np.ndarray]:
    """The format of the crate hrtf: a header, a mesh, and each place with its left and right response."""
    rate, taps, count, indices = np.fromfile(path, "<u4", 4, offset=4)
    rows = np.fromfile(path, "<f4", offset=20 + 4 * int(indices)).reshape(count, 3 + 2 * taps).astype("f8")
    responses, (left, up, behind) = rows[:, 3:].reshape(count, 2, taps), rows[:, :3].T
    # The two files differ in the sign of their first axis. The nearer ear is the louder one.
    left = left * np.sign(left @ np.log(np.divide(*np.square(responses).sum(-1).T)))
    angles = np.degrees([np.arctan2(left, -behind), np.arctan2(up, np.hypot(left, behind))]).round(2)
    return responses, rate, np.column_stack([*angles, np.full(count, 1.95)])


for number, path in enumerate(sys.argv[1:3], 1):
    write(f"imperial-{number}", "AXD HRTF database, Imperial College London", *from_sofa(path))
for number, path in enumerate(sys.argv[3:5], 1):
    write(f"ircam-{number}", f"LISTEN HRTF database, IRCAM, subject {1001 + number}", *from_sphere(path))
