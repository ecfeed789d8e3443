"""Writes WAV files with ADM metadata as Atmos masters have it: after the sound, with spare references."""

import struct
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from support import RATE

CUBE = ("X", "Y", "Z")


def chunk(name: bytes, body: bytes) -> bytes:
    return name + struct.pack("<I", len(body)) + body + bytes(len(body) % 2)


def write_master(sound: np.ndarray, formats: Sequence[str], xml: str | None, name: str = "master.wav") -> str:
    """`formats` has the eight digits of each track's channel."""
    sound = np.atleast_2d(sound)
    count = len(sound)
    lines = [
        struct.pack("<H", track) + f"ATU_{track:08x}AT_{digits}_01AP_{digits[:4]}0001\0".encode()
        for track, digits in enumerate(formats, 1)
    ]
    body = chunk(b"fmt ", struct.pack("<HHIIHH", 3, count, RATE, 4 * count * RATE, 4 * count, 32))
    body += chunk(b"data", sound.T.astype("<f4").tobytes())
    body += chunk(b"chna", struct.pack("<HH", count, len(lines)) + b"".join(lines))
    framed = f"<adm:frame xmlns:adm='urn:x'><audioFormatExtended>{xml}</audioFormatExtended></adm:frame>"
    body += chunk(b"axml", framed.encode()) if xml else b""
    Path(name).write_bytes(chunk(b"RIFF", b"WAVE" + body))
    return name


def block(place: Sequence[float], times_s: tuple[float, float] | None = None, extra: str = "") -> str:
    """Two numbers are ADM's azimuth and elevation, and three a place in the cube."""
    axes = CUBE if len(place) == len(CUBE) else ("azimuth", "elevation")
    positions = "".join(
        f'<position coordinate="{axis}">{value}</position>' for axis, value in zip(axes, place, strict=True)
    )
    timing = f'rtime="00:00:{times_s[0]:08.5f}" duration="00:00:{times_s[1]:08.5f}"' if times_s else ""
    return f"<audioBlockFormat {timing}>{positions}{extra}</audioBlockFormat>"


def moving_object(track: int, *blocks: str) -> str:
    digits = f"0003{0x1000 + track:04x}"
    return f"""<audioObject audioObjectID="AO_{digits[4:]}" audioObjectName="Object {track}">
    <audioTrackUIDRef>ATU_{track:08x}</audioTrackUIDRef></audioObject>
    <audioChannelFormat audioChannelFormatID="AC_{digits}">{"".join(blocks)}</audioChannelFormat>
    <audioStreamFormat audioStreamFormatID="AS_{digits}">
    <audioChannelFormatIDRef>AC_{digits}</audioChannelFormatIDRef>
    <audioPackFormatIDRef>AP_{digits}</audioPackFormatIDRef></audioStreamFormat>
    <audioTrackFormat audioTrackFormatID="AT_{digits}_01">
    <audioStreamFormatIDRef>AS_{digits}</audioStreamFormatIDRef>
    </audioTrackFormat>"""


def one_object(sound: np.ndarray, *blocks: str) -> str:
    return write_master(sound, ["00031001"], moving_object(1, *blocks))
