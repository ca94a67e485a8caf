"""What every reader of a study's inputs is handed."""

from dataclasses import dataclass

from gridrisk.errors import Findings
from gridrisk.inputs.files import LARGEST_FILE_BYTES, Files
from gridrisk.inputs.study_file import StudyFile
from gridrisk.inputs.text import decode


@dataclass(frozen=True, kw_only=True)
class Reading:
    study: StudyFile
    files: Files
    findings: Findings

    def text(
        self, name: str, encoding: str | None = None, most_bytes: int = LARGEST_FILE_BYTES
    ) -> str:
        return decode(self.files.read(name, most_bytes), name, self.findings, encoding)

    def refuse_option(self, key: str, message: str) -> None:
        self.findings.problem(self.study.place(key), f"{key} {message}")
