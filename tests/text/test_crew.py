from threading import Event, current_thread, main_thread

import pytest

from cadconv.text.crew import Crew, Task

PATIENCE = 20


def held(crew):
    """A task that keeps the crew's helper until the event is set."""
    begun, release = Event(), Event()
    task = Task(lambda: (begun.set(), release.wait(PATIENCE))[1])
    crew.offer([task])
    assert begun.wait(PATIENCE)
    return task, release


@pytest.mark.parametrize("helpers", [0, 1, 4])
def test_each_task_is_done_once(helpers):
    crew, done = Crew(helpers), []
    tasks = [Task(lambda n=n: done.append(n) or n * n) for n in range(300)]
    crew.offer(tasks)
    crew.offer(tasks)
    assert [crew.result(task) for task in reversed(tasks)] == [n * n for n in reversed(range(300))]
    assert sorted(done) == list(range(300))


def test_a_thread_that_waits_for_a_helper_does_the_next_task():
    crew = Crew(1)
    task, release = held(crew)
    following = Task(lambda: release.set() or current_thread())
    crew.offer([following])
    assert crew.result(task) is True and following.result() is main_thread()


def test_a_failure_reaches_the_thread_that_needs_the_result():
    crew, went_on = Crew(1), Event()
    failing = Task(lambda: 1 / 0)
    crew.offer([failing, Task(went_on.set)])
    assert went_on.wait(PATIENCE)
    with pytest.raises(ZeroDivisionError):
        crew.result(failing)


def test_an_interruption_withdraws_what_has_not_been_begun():
    crew, done, went_on = Crew(1), [], Event()
    with pytest.raises(KeyboardInterrupt), crew:
        _, release = held(crew)
        crew.offer([Task(lambda: done.append("too late"))])
        raise KeyboardInterrupt
    crew.offer([Task(went_on.set)])
    release.set()
    assert went_on.wait(PATIENCE) and not done
