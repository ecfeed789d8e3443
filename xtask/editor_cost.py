"""Prints what the editor costs in a host, with one track and with 64."""

import os
import time
from pathlib import Path

import editor_host
from screen import virtual_screen

SECONDS = 4


def ticks_by_thread(pid: int) -> dict[str, tuple[str, int]]:
    def read(task: Path) -> tuple[str, int]:
        name, fields = (task / "stat").read_text().split("(", 1)[1].rsplit(")", 1)
        return name, sum(map(int, fields.split()[11:13]))

    return {task.name: read(task) for task in Path(f"/proc/{pid}/task").iterdir()}


def shares(pid: int, hosts_threads: set[str]) -> tuple[float, float]:
    """Of one core in per cent: the window's own threads, and those of the software graphics driver."""
    before = ticks_by_thread(pid)
    time.sleep(SECONDS)
    spent = [
        (name, 100 * (ticks - before.get(task, ("", 0))[1]) / os.sysconf("SC_CLK_TCK") / SECONDS)
        for task, (name, ticks) in ticks_by_thread(pid).items()
        if task not in hosts_threads
    ]
    drawing = sum(share for name, share in spent if name.startswith("llvmpipe"))
    return sum(share for _, share in spent) - drawing, drawing


print("| Tracks | Sound | Editor, % of a core | Software graphics, % of a core |\n|---|---|---|---|")
for count in (1, 64):
    for label, plays in (("Moving", True), ("None", False)):
        others = [
            {"Azimuth": index / count, "Distance": 0.3 + 0.04 * (index % 9)} for index in range(1, count)
        ]
        with (
            virtual_screen() as screen,
            editor_host.start(screen, 1, {"Path": 0.125}, *others, plays=plays) as host,
        ):
            screen.point(screen.painted_window(), -50, -50)
            time.sleep(2)
            print(
                f"| {count} | {label} |",
                *(f"{share:.0f} |" for share in shares(host.pid, editor_host.threads(host))),
            )
