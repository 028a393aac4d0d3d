"""Drives all classes of a study at once, on a thread of its own. The caller's thread stays free for Ctrl-C."""

import asyncio
import threading
import time
from collections.abc import Sequence
from concurrent import futures
from types import TracebackType
from typing import Protocol

from tuning.running.class_runs import ClassRuns
from tuning.running.forecast import Progress
from tuning.running.run_queue import Runner


class ClassWork(Protocol):
    """What is to be done for one class: tuning it, or its ablation."""

    runs: ClassRuns
    finished: bool

    async def finish(self) -> None: ...

    def runs_left(self) -> int:
        """An estimate."""


class AllClasses:
    """Works from entering the context until all is done or the context is left, which closes the runner."""

    def __init__(self, classes: Sequence[ClassWork], runner: Runner) -> None:
        self._classes = classes
        self._runner = runner
        self._stop: futures.Future[None] = futures.Future()
        self._end: futures.Future[None] = futures.Future()
        self._thread = threading.Thread(target=self._drive, daemon=True)  # a notebook's thread has a loop already
        self._runs_before = self._runs()
        self._began = time.monotonic()
        self._warm = False

    def __enter__(self) -> "AllClasses":
        self._thread.start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._stop.set_result(None)
        self._runner.close()
        self._thread.join()

    def done(self, within: float) -> bool:
        """Wait for the end, but no longer than that many seconds. Raises what stopped the work."""
        self._runner.widen()
        if futures.wait([self._end], within).done:
            self._end.result()
        return self._end.done()

    def _drive(self) -> None:
        try:
            asyncio.run(self._finish_classes())
        except BaseException as error:
            while isinstance(error, BaseExceptionGroup):
                error = error.exceptions[0]
            self._end.set_exception(error)
        else:
            self._end.set_result(None)

    async def _finish_classes(self) -> None:
        loop = asyncio.get_running_loop()
        loop.set_default_executor(futures.ThreadPoolExecutor(1))  # models are fitted one at a time
        main = asyncio.current_task()
        assert main is not None

        def cancel(_: object) -> None:
            if not loop.is_closed():
                loop.call_soon_threadsafe(main.cancel)

        self._stop.add_done_callback(cancel)
        async with asyncio.TaskGroup() as tasks:
            for one in self._classes:
                tasks.create_task(one.finish())

    def _runs(self) -> int:
        return sum(one.runs.counts.copy().total() for one in self._classes)

    def progress(self) -> Progress:
        left = sum(one.runs_left() for one in self._classes if not one.finished)
        runs = self._runs()
        if not self._warm:  # the pace is taken from the first new run on, without the workers' start
            self._warm, self._runs_before, self._began = runs > self._runs_before, runs, time.monotonic()
        new = runs - self._runs_before
        seconds = left * (time.monotonic() - self._began) / new if new >= 4 else None
        return Progress(runs, left, seconds, sum(one.finished for one in self._classes), len(self._classes))
