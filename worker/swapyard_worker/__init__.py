"""The Celery app, and what a slot does with a job: claim it, search, commit."""
