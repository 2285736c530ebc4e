"""Long work, off the event loop: a bounded pool of processes, and the tasks that run in it."""
