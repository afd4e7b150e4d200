"""Each test has a process of its own, since priorities outlast it."""

import os
import resource
import shutil
import subprocess
import sys

import pytest

THREADS = """
import os, threading
from synergy_core.scheduling import Priority, limit_runaway, move_threads, set_thread, stepped_down

def start(priority=None):
    ready = threading.Event()
    def wait():
        if priority:
            set_thread(priority)
        ready.set()
        threading.Event().wait()
    thread = threading.Thread(target=wait, daemon=True)
    thread.start()
    ready.wait()
    return thread.native_id

threads = [0, start(), start(Priority.TORQUE_LOOP)]
"""
STEPS = """
for change in ((Priority.ORDINARY, Priority.SEA), (Priority.SEA, Priority.ORDINARY)):
    move_threads(*change)
    print(*(os.sched_getparam(thread).sched_priority for thread in threads))
"""
RUNAWAY = """
limit_runaway()
move_threads(Priority.ORDINARY, Priority.SEA)
while os.sched_getparam(0).sched_priority and os.times().user < 3:
    pass
print(*(os.sched_getparam(thread).sched_priority for thread in threads), stepped_down.is_set())
"""


def may_use_real_time():
    if not shutil.which("chrt"):
        return False
    return subprocess.run(["chrt", "--fifo", "50", "true"], capture_output=True).returncode == 0


def priorities(*prefix, switch="on", steps=STEPS, **options):
    environment = os.environ | {"SYNERGY_REAL_TIME": switch}
    command = [*prefix, sys.executable, "-c", THREADS + steps]
    return subprocess.check_output(command, env=environment, text=True, **options).splitlines()


@pytest.mark.skipif(not may_use_real_time(), reason="this user gets no real-time priority")
def test_a_node_rises_and_falls_whole_and_stays_below_the_torque_loop():
    assert priorities() == ["45 45 50", "0 0 50"]


@pytest.mark.skipif(not may_use_real_time(), reason="this user gets no real-time priority")
def test_a_node_that_never_pauses_steps_down_and_leaves_the_torque_loop_alone():
    assert priorities(steps=RUNAWAY) == ["0 0 50 True"]


@pytest.mark.skipif(sys.platform != "linux", reason="the priorities are Linux's")
@pytest.mark.parametrize("switch", ["", "off"])
def test_unasked_every_thread_stays_ordinary(switch):
    assert priorities(switch=switch) == ["0 0 0", "0 0 0"]


@pytest.mark.skipif(
    sys.platform != "linux" or (os.geteuid() == 0 and not shutil.which("setpriv")),
    reason="the right to real-time priority cannot be given up here",
)
def test_a_user_without_the_right_runs_all_the_same():
    drop = ["setpriv", "--bounding-set=-sys_nice", "--inh-caps=-sys_nice"] * (os.geteuid() == 0)
    found = priorities(*drop, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_RTPRIO, (0, 0)))
    assert found == ["0 0 0", "0 0 0"]
