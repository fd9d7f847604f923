"""The rules for replacing jobs, on a scripted scheduler and clock."""

import pytest

from lassodist.errors import RunError
from lassodist.runtime.clusters.fleet import Fleet
from lassodist.runtime.clusters.queues import Phase, Status

CANCELLED = "slurmstepd: error: *** JOB 1 ON node CANCELLED AT 2026-01-05T10:00:00 ***"


class Site:
    """A scheduler whose jobs do what the test says. Job `n` is named job-`n`."""

    name, cancel_command = "Slurm", "scancel"

    def __init__(self, folder):
        self.now, self.quota, self.down, self.listings = 0.0, 100, False, 0
        self.jobs, self.logs, self.notices = {}, {}, []
        self.fleet = Fleet(self, str, folder, self.notices.append, lambda: self.now)

    def submit(self, script, log):
        if len(self.jobs) >= self.quota:
            raise RunError("QOSMaxSubmitJobPerUserLimit")
        job_id = log.stem.removeprefix("job-")
        self.jobs[job_id], self.logs[job_id] = Status(Phase.QUEUED, "Priority"), log
        return job_id

    def statuses(self, job_ids):
        self.listings += 1
        if self.down:
            raise RunError("Socket timed out")
        return dict(self.jobs)

    def cancel(self, job_ids):
        self.jobs = {key: job for key, job in self.jobs.items() if key not in job_ids}

    def end(self, job_id, log=None):
        del self.jobs[job_id]
        if log:
            self.logs[job_id].write_text(log)

    def run(self, seconds, wanted, serving=()):
        self.jobs |= dict.fromkeys(serving, Status(Phase.RUNNING))
        for _ in range(seconds):
            self.now += 1
            while self.fleet.step(wanted, [f"job-{job_id}" for job_id in serving]):
                pass
        return sorted(self.jobs)


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


def test_a_long_wait_is_shown_and_asks_the_scheduler_seldom(site):
    assert site.run(3600, wanted=2) == ["1", "2"]
    assert site.fleet.summary() == "Waiting in the Slurm queue: 2 jobs (Priority)"
    assert site.listings < 200


def test_the_scheduler_is_not_asked_while_every_job_works(site):
    site.run(1, wanted=2)
    before = site.listings
    site.run(100, wanted=2, serving="12")
    assert site.listings == before


def test_queued_jobs_are_withdrawn_as_the_work_runs_out(site):
    site.run(1, wanted=4)
    assert site.run(5, wanted=1, serving="23") == ["2", "3"]


def test_jobs_are_replaced_for_as_long_as_batches_finish(site):
    for _ in range(10):
        (job_id,) = site.run(6, wanted=1)
        site.run(1, wanted=1, serving=[job_id])
        site.fleet.note_progress()
        site.end(job_id, "Closing worker gracefully")
    assert site.run(6, wanted=1) == ["11"]


@pytest.mark.parametrize("log", [None, CANCELLED])
def test_a_job_cancelled_before_it_could_work_is_replaced(site, log):
    site.run(1, wanted=1)
    site.end("1", log)
    assert site.run(6, wanted=1) == ["2"]


def test_a_first_job_that_fails_ends_the_run_with_its_log(site):
    site.run(1, wanted=5)
    site.end("1", "module: command not found")
    with pytest.raises(RunError, match=r"(?s)job 1 ended before.*module: command not found"):
        site.run(6, wanted=5)


@pytest.mark.parametrize(("log", "message"), [("oom-kill", "oom-kill"), (None, "`folder`")])
def test_jobs_that_keep_ending_without_a_result_end_the_run(site, log, message):
    for _ in range(3):
        (job_id,) = site.run(6, wanted=1)
        site.run(1, wanted=1, serving=[job_id] if log else [])
        site.end(job_id, log)
    with pytest.raises(RunError, match=message):
        site.run(6, wanted=1)


def test_one_bad_node_is_reported_and_tried_again_later(site):
    site.run(1, wanted=2)
    site.end("2", "Stale file handle")
    assert site.run(30, wanted=2, serving="1") == ["1"]
    assert "Stale file handle" in site.notices[0]
    assert site.run(40, wanted=2, serving="1") == ["1", "3"]


def test_a_limit_on_jobs_is_lived_with(site):
    site.quota = 2
    assert site.run(200, wanted=5) == ["1", "2"]
    assert site.notices == ["Going on with 2 jobs. QOSMaxSubmitJobPerUserLimit"]


def test_a_job_that_runs_on_without_workers_is_replaced(site):
    site.run(1, wanted=1)
    site.run(1, wanted=1, serving="1")
    assert site.run(150, wanted=1) == ["2"]


def test_an_outage_of_the_scheduler_is_waited_out_for_ten_minutes(site):
    site.run(1, wanted=1)
    site.down = True
    assert site.run(500, wanted=1) == ["1"]
    with pytest.raises(RunError, match="Socket timed out"):
        site.run(200, wanted=1)
