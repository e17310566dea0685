from seisgis.engine.scheduler import scheduler_for
from seisgis.engine.tasks import Task, compute, ready


def test_ready_tasks_start_in_the_order_described():
    started, first = [], ready(None)
    tasks = [Task(lambda _, n: started.append(n), first, number) for number in range(20)]
    with scheduler_for(None, 1, []):
        compute(tasks[::-1])
    assert started == list(range(20))
