"""Facts from the EBU's ADM renderer, as JSON. It runs in the Python that `AURICLE_EAR` names."""

import json
import sys

from ear.core.bs2051 import get_layout
from ear.core.objectbased.conversion import point_cart_to_polar
from ear.fileio.adm.adm import ADM
from ear.fileio.adm.common_definitions import load_common_definitions
from ear.fileio.adm.elements import TypeDefinition


def cube(*points: str) -> list:
    return [list(map(float, point_cart_to_polar(*json.loads(point))[:2])) for point in points]


def layout(name: str) -> list:
    return [
        [0, 0, 0] if channel.is_lfe else list(channel.norm_position) for channel in get_layout(name).channels
    ]


def loudspeakers() -> dict:
    adm = ADM()
    load_common_definitions(adm)
    places = {}
    for channel in (
        channel for channel in adm.audioChannelFormats if channel.type == TypeDefinition.DirectSpeakers
    ):
        position = channel.audioBlockFormats[0].position
        places[channel.id] = None if channel.frequency.lowPass else [position.azimuth, position.elevation]
    return places


print(json.dumps({"cube": cube, "layout": layout, "loudspeakers": loudspeakers}[sys.argv[1]](*sys.argv[2:])))
