"""The job protocol for one job at a time. Workers use it for many at once."""

from swapyard_db.queue.commits import Result, commit_results
from swapyard_db.queue.jobs import claim_jobs


def claim_job(db, job_id, slot="w/1"):
    claimed = claim_jobs(db, {job_id: slot}, 60)
    if job_id in claimed.refusals:
        raise claimed.refusals[job_id]
    return claimed.claims.get(job_id)


def commit_job(db, claim, outcome, rows):
    """Whether the job was still the claim's."""
    return not commit_results(db, [Result(claim, outcome, rows)]).refused
