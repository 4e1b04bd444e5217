"""A small program that runs a command, and sees that nothing of it is left.

    python -m ifc_bridge.batch.guard FOLDER SECONDS BYTES COMMAND...

It is a process of its own because a kernel that hangs answers nothing, and a batch that is killed stops
nothing. The end of its standard input means that the batch has gone. It prints the command's exit status,
or the limit that was passed; the command's own output goes to LOG in FOLDER.
"""

import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

from ifc_bridge.batch.job import Status

LOG = "log.txt"
#: Between two looks at the processes, s.
PAUSE = 0.25


def guard(folder: Path, seconds: float, memory: float, command: list[str]) -> str:
    with (folder / LOG).open("wb") as log:
        run = psutil.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True)
    deadline, abandoned = time.monotonic() + seconds, threading.Event()
    threading.Thread(target=_await_end_of_input, args=(abandoned,), daemon=True).start()
    # Remembered, since the children of a process that has crashed are no longer its children.
    family: set[psutil.Process] = {run}
    try:
        while (status := run.poll()) is None:
            family = _living(family, run)
            if time.monotonic() > deadline:
                return Status.TIMEOUT
            if _resident(family) > memory:
                return Status.OUT_OF_MEMORY
            if abandoned.wait(PAUSE):
                break
        return str(status)
    finally:
        _kill(run, _living(family, run))
        if abandoned.is_set():
            shutil.rmtree(folder, ignore_errors=True)


def _await_end_of_input(ended: threading.Event) -> None:
    with suppress(OSError):
        os.read(0, 1)
    ended.set()


def _living(family: set[psutil.Process], run: psutil.Process) -> set[psutil.Process]:
    with suppress(psutil.Error):
        family = family | set(run.children(recursive=True))
    return {process for process in family if process.is_running()}


def _resident(family: set[psutil.Process]) -> int:
    total = 0
    for process in family:
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total


def _kill(run: psutil.Popen, family: set[psutil.Process]) -> None:
    if sys.platform != "win32":  # this takes even those that were born since the last look
        with suppress(OSError):
            os.killpg(run.pid, signal.SIGKILL)
    for process in family:
        with suppress(psutil.Error):
            process.kill()
    run.wait()


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    ending = guard(Path(sys.argv[1]), float(sys.argv[2]), float(sys.argv[3]), sys.argv[4:])
    with suppress(OSError):  # nobody is listening
        os.write(1, ending.encode())
