"""Runs a sweep as a Slurm job.

`submission.py` submits the user's own command as a batch job. When that command runs again inside
the job, `allocation.py` starts a Ray on the job's nodes.
"""
