"""ADM-OSC, with the specification's own client, in Ardour's window."""

import queue
import socket
import time

import numpy as np
import pytest
from adm_osc import OscClientServer
from ardour import Ardour
from ardour_window import SCREEN_SIZE, ardour_window
from screen import PROGRAMS, virtual_screen
from support import RATE, ild_db, needs_linux, needs_programs, noise, render

pytestmark = [needs_linux, needs_programs(*PROGRAMS, "ardour")]


def free_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture
def controller():
    ports, answers = (free_port(), free_port()), queue.Queue()
    client = OscClientServer(out_port=ports[0], in_port=ports[1])
    client.dispatcher.map("/adm/obj/*/aed", lambda *answer: answers.put(answer))
    yield client, ports, answers
    client.server.shutdown()


def test_a_controllers_movement_is_recorded_and_bounced(tmp_path, controller):
    (client, ports, answers), ardour = controller, Ardour(tmp_path)
    ardour.run_lua("ardour_mix.lua", 1, "osc", *ports)
    with virtual_screen(size=SCREEN_SIZE) as screen, ardour_window(ardour, screen) as daw:
        daw.wait_for("an answer", lambda: client.query_object_polar_position(2) or answers.qsize())
        assert answers.get() == ("/adm/obj/2/aed", pytest.approx(60, abs=0.01), 0, pytest.approx(1))
        daw.editor_in(daw.open_editor("Cello", 1), (1120, 720))
        daw.keys("space")
        time.sleep(1.5)
        for azimuth in [*np.linspace(0, -90, 50), *[-90, -90.5] * 50]:
            client.send_object_polar_position(1, [float(azimuth), 0.0, 1.0])
            time.sleep(0.02)
        time.sleep(1)
        daw.keys("space")
        daw.quit()
    lane = ardour.lane(0, 0)
    assert lane[:, 1].max() == pytest.approx(90, abs=1) and len(np.unique(ardour.lane(1, 0)[:, 1])) <= 1
    seconds = np.arange(0, lane[-1, 0], 0.01)
    held = seconds[np.interp(seconds, *lane.T) > 89]
    heard = ardour.bounce(0, int(held[-1] * RATE))[:, int((held[0] + 0.3) * RATE) :]
    assert held[-1] - held[0] > 1 and ild_db(heard) == pytest.approx(
        ild_db(render(noise(RATE), "--azimuth", 90)), abs=1.5
    )
