"""Runs a sweep's jobs on processes of this computer."""

from collections.abc import Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

from nestloc.analysis.sweep.run import Job, Outcome, Outcomes
from nestloc.analysis.sweep.worker import Worker


def run_locally(places: bytes, jobs: Mapping[int, Job], processes: int) -> Outcomes:
    """Yield each job's number and outcome as it finishes. Closing the generator stops every process."""
    waiting = sorted(jobs, reverse=True)
    workers: list[Worker] = []
    busy: dict[Future[Outcome], tuple[int, Worker]] = {}

    def free_worker() -> Worker:
        taken = [worker for _, worker in busy.values()]
        for worker in [worker for worker in workers if worker not in taken]:
            if worker.alive:
                return worker
            worker.close()
            workers.remove(worker)
        workers.append(Worker(places))
        return workers[-1]

    threads = ThreadPoolExecutor(processes)  # A thread only waits for its process to answer.
    try:
        while waiting or busy:
            while waiting and len(busy) < processes:
                number, worker = waiting.pop(), free_worker()
                busy[threads.submit(worker.perform, jobs[number])] = number, worker
            # Without a timeout, Ctrl-C would not get through on Windows.
            for future in wait(busy, timeout=0.2, return_when=FIRST_COMPLETED).done:
                yield busy.pop(future)[0], future.result()
    finally:
        for worker in workers:
            worker.kill()
        threads.shutdown()
        for worker in workers:
            worker.close()
