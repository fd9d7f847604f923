"""The commands of the schedulers that cannot run here, against stand-ins for them."""

import os

import pytest

from lassodist.errors import InputError, RunError
from lassodist.runtime.clusters.queues import QUEUES, Phase
from tests.runtime.clusters.helpers import backend

PBS_LISTING = """
head.example.org:
                                                            Req'd  Req'd   Elap
Job ID          Username Queue    Jobname    SessID NDS TSK Memory Time  S Time
--------------- -------- -------- ---------- ------ --- --- ------ ----- - -----
1.head.example* me       workq    lassodist   12345   1   8   16gb 01:00 R 00:02
2.head.example* me       workq    lassodist      --   1   8   16gb 01:00 Q   --
3.head.example* me       workq    lassodist   12346   1   8   16gb 01:00 C   --
11.head.exampl* me       workq    other       12347   1   8   16gb 01:00 R 00:02
"""
SGE_LISTING = """
job-ID  prior   name       user  state submit/start at     queue       slots ja-task-ID
---------------------------------------------------------------------------------------
      1 0.55500 lassodist  me    r     01/05/2026 10:00:00 all.q@node1     8
      2 0.00000 lassodist  me    qw    01/05/2026 10:00:00                 8
      4 0.00000 lassodist  me    Eqw   01/05/2026 10:00:00                 8
"""
LSF_LISTING = """
JOBID   USER    STAT  QUEUE      FROM_HOST   EXEC_HOST   JOB_NAME   SUBMIT_TIME
1       me      RUN   normal     head        8*node1     lassodist  Jan  5 10:00
2       me      PEND  normal     head           -        lassodist  Jan  5 10:00
3       me      EXIT  normal     head        8*node1     lassodist  Jan  5 10:00
"""


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Makes a command that records its arguments and input, and gives a fixed answer."""
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")

    def make(name, answer, status=0):
        (tmp_path / f"{name}.answer").write_text(answer + "\n")
        (tmp_path / name).write_text(
            f'#!/bin/sh\n{{ printf "%s\\n" "$@"; cat; }} >"$0.call"\ncat "$0.answer"\nexit {status}'
        )
        (tmp_path / name).chmod(0o755)
        return lambda: (tmp_path / f"{name}.call").read_text().splitlines()

    return make


@pytest.mark.parametrize(
    ("kind", "answer", "job_id"),
    [
        ("pbs", "Budget: 90 hours left\n17.head.example.org", "17.head.example.org"),
        ("sge", 'Your job 17 ("lassodist") has been submitted', "17"),
        ("lsf", "Using 8 slots\nJob <17> is submitted to queue <normal>.", "17"),
        ("slurm", "Budget: 90 hours left\nSubmitted batch job 17", "17"),
    ],
)
def test_submitting_gives_the_jobs_number(stand_in, tmp_path, kind, answer, job_id):
    call = stand_in(QUEUES[kind].submit_command, answer)
    script, log = tmp_path / "job.sh", tmp_path / "a b.log"
    script.write_text("the script")
    assert QUEUES[kind].submit(script, log) == job_id
    assert call()[-2].endswith(str(log))
    assert call()[-1] == ("the script" if kind == "lsf" else str(script))


@pytest.mark.parametrize(
    ("kind", "command", "listing"),
    [("pbs", "qstat", PBS_LISTING), ("sge", "qstat", SGE_LISTING), ("lsf", "bjobs", LSF_LISTING)],
    ids=["pbs", "sge", "lsf"],
)
def test_the_listing_tells_running_from_queued_from_ended(stand_in, kind, command, listing):
    stand_in(command, listing)
    ids = [f"{number}{'.head.example.org' * (kind == 'pbs')}" for number in (1, 2, 3)]
    phases = {job_id: status.phase for job_id, status in QUEUES[kind].statuses(ids).items()}
    assert phases == {ids[0]: Phase.RUNNING, ids[1]: Phase.QUEUED}


def test_grid_engines_error_state_is_noticed(stand_in):
    stand_in("qstat", SGE_LISTING)
    assert QUEUES["sge"].statuses(["4"])["4"].phase is Phase.STUCK


def test_an_empty_lsf_queue_is_no_error_but_an_outage_is(stand_in):
    stand_in("bjobs", "No unfinished job found", status=255)
    assert QUEUES["lsf"].statuses(["1"]) == {}
    stand_in("bjobs", "LSF is down. Please wait ...", status=255)
    with pytest.raises(RunError, match="LSF is down"):
        QUEUES["lsf"].statuses(["1"])


def test_a_machine_without_the_scheduler_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    chosen = backend(kind="pbs", memory="1GB", interface="lo")
    with pytest.raises(InputError, match="qsub was not found"), chosen.start(1, print):
        pass


def test_an_unknown_interface_is_refused(stand_in):
    stand_in("qsub", "")
    chosen = backend(kind="pbs", memory="1GB", interface="absent0")
    with pytest.raises(InputError, match=r"absent0.*launcher_interface"), chosen.start(1, print):
        pass
