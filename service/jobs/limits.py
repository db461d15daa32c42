"""What a job may take. The web workers and the job workers read the same variables."""

from dataclasses import dataclass, field

from service.runtime.environment import whole_number


@dataclass(frozen=True)
class JobLimits:
    upload_bytes: int = field(default_factory=lambda: whole_number("MASIR_JOB_UPLOAD_MB", 32) << 20)
    queue: int = field(default_factory=lambda: whole_number("MASIR_JOB_QUEUE", 20))
    seconds: int = field(default_factory=lambda: whole_number("MASIR_JOB_SECONDS", 3_600))
