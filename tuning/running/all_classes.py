"""Drives all classes of a study at once, on a thread of its own. The caller's thread stays free for Ctrl-C."""

import asyncio
import threading
import time
from concurrent import futures
from types import TracebackType

from tuning.record.store import Record, Store
from tuning.running.forecast import Progress, runs_left
from tuning.running.one_class import ClassCourse
from tuning.running.run_queue import Runner
from tuning.study.loading import Study
from tuning.workers.pool import Pool


class Session:
    """Runs from entering the context until the study is done or the context is left."""

    def __init__(self, study: Study, record: Record | None, store: Store, pool: Pool) -> None:
        self._study = study
        self.runner = Runner(pool)
        self._courses = [ClassCourse(study, found, record, store, self.runner) for found in study.classes]
        self._stop: futures.Future[None] = futures.Future()
        self._end: futures.Future[None] = futures.Future()
        self._thread = threading.Thread(target=self._drive, daemon=True)  # a notebook's thread has a loop already
        self._runs_before = self._runs()
        self._began = time.monotonic()
        self._warm = False

    def __enter__(self) -> "Session":
        self._thread.start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._stop.set_result(None)
        self.runner.close()
        self._thread.join()

    def done(self, within: float) -> bool:
        """Wait for the end, but no longer than that many seconds. Raises what stopped the study."""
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
            for course in self._courses:
                tasks.create_task(course.finish())

    def _runs(self) -> int:
        return sum(course.runs.copy().total() for course in self._courses)

    def progress(self) -> Progress:
        left = sum(
            runs_left(self._study, found, list(course.trials.values()), course.runs)
            for found, course in zip(self._study.classes, self._courses, strict=True)
            if not course.finished
        )
        runs = self._runs()
        if not self._warm:  # the pace is taken from the first new run on, without the workers' start
            self._warm, self._runs_before, self._began = runs > self._runs_before, runs, time.monotonic()
        new = runs - self._runs_before
        seconds = left * (time.monotonic() - self._began) / new if new >= 4 else None
        return Progress(runs, left, seconds, sum(course.finished for course in self._courses), len(self._courses))
