"""What a screen reader sees of Auricle's windows, and does to them. It runs under Debian's own Python.

`tree` prints each node as a line of JSON. `click NAME`, `focus NAME` and `set NAME NUMBER` act on one.
`follow` reads every window over and over, and prints each one's name.
"""

import contextlib
import json
import sys
import time
from collections.abc import Iterator

import pyatspi
from gi.repository import GLib

Node = pyatspi.Accessible


def below(node: Node) -> Iterator[Node]:
    yield node
    for child in filter(None, node):
        yield from below(child)


def nodes() -> Iterator[Node]:
    while GLib.MainContext.default().iteration(False):
        pass
    for application in filter(None, pyatspi.Registry.getDesktop(0)):
        application.clear_cache()
        for window in filter(None, application):
            if window.name.startswith("Auricle,"):
                yield from below(window)


def describe(node: Node) -> dict[str, object]:
    states = [pyatspi.stateToString(state) for state in node.getState().getStates()]
    found = {"role": node.getRoleName(), "name": node.name, "description": node.description, "states": states}
    if "Value" in node.get_interfaces():
        value = node.queryValue()
        found["value"] = [value.minimumValue, value.currentValue, value.maximumValue]
    return found


def main(command: str, name: str = "", number: str = "") -> None:
    while command == "follow":
        # A window may close while it is being read.
        with contextlib.suppress(GLib.Error, IndexError):
            for node in map(describe, nodes()):
                if node["role"] == "frame":
                    print(node["name"], flush=True)
        time.sleep(0.05)
    if command == "tree":
        print(*(json.dumps(describe(node)) for node in nodes()), sep="\n")
        return
    node = next(node for node in nodes() if node.name == name and node.getRoleName() != "label")
    if command == "click":
        node.queryAction().doAction(0)
    elif command == "focus":
        node.queryComponent().grabFocus()
    else:
        node.queryValue().currentValue = float(number)


main(*sys.argv[1:])
