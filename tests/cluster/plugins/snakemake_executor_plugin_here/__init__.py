"""`--executor here`: a cluster of one node with no queue, which notes what each job asks for."""

import json
import subprocess

from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo
from snakemake_interface_executor_plugins.executors.remote import RemoteExecutor
from snakemake_interface_executor_plugins.settings import CommonSettings

common_settings = CommonSettings(
    non_local_exec=True, implies_no_shared_fs=False, job_deploy_sources=False
)


class Executor(RemoteExecutor):
    def run_job(self, job):
        asked = {"jobs": len(job), **{key: job.resources[key] for key in ("mem_mb", "runtime")}}
        with open("submitted.jsonl", "a") as notes:
            print(json.dumps(asked), file=notes)
        done = subprocess.run(self.format_job_exec(job), shell=True, capture_output=True)
        self.report_job_submission(SubmittedJobInfo(job, aux={"status": done.returncode}))

    async def check_active_jobs(self, active_jobs):
        for job in active_jobs:
            (self.report_job_error if job.aux["status"] else self.report_job_success)(job)
        return
        yield

    def cancel_jobs(self, active_jobs):
        pass
