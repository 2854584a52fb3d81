import signal
import threading
from collections import deque
from contextlib import closing
from itertools import count

import pytest

from polywh.runtime.workers import in_parallel


def test_each_index_comes_back_once_with_its_value_or_its_error():
    results = sorted(in_parallel(lambda index: 60 // index, iter(range(50)), 3))
    assert isinstance(results[0][1], ZeroDivisionError)
    assert results[1:] == [(index, 60 // index) for index in range(1, 50)]


@pytest.mark.slow
def test_ctrl_c_at_any_moment_leaves_no_worker_behind():
    before, handler = set(threading.enumerate()), signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        for _ in range(2000):
            with pytest.raises(KeyboardInterrupt), closing(in_parallel(abs, count(), 2)) as results:
                next(results)
                signal.setitimer(signal.ITIMER_REAL, 0.0005, 5)  # repeated, as a finaliser can swallow one
                deque(results, 0)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)
    assert set(threading.enumerate()) <= before
