"""These programs call a peer's library. They import nothing of ours, so any Python runs them.

Each reads a task from the JSON file that its argument names, and appends each new best solution to
the task's `output` file as a line of JSON. The task's `deadline` is a `time.time()`.
"""
