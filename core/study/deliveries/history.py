"""The study as it stood before a delivery."""

from core.study.run import Run


def before_last_delivery(run: Run) -> Run | None:
    """The run of the study without its last delivery, and so with the results that it revised; None if it has none.

    Every other setting is kept, so one that names what only that delivery brought makes the run raise an InputError.
    """
    deliveries = run.study.data.more_files
    if not deliveries:
        return None
    return run.edit({"data.more_files": deliveries[:-1] or None})
