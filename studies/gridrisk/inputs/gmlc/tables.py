"""Reading the tables of an RTS-GMLC folder, each for the few columns that are used."""

from dataclasses import dataclass

from gridrisk.errors import Findings
from gridrisk.inputs.files import Files
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.study_file import StudyFile
from gridrisk.inputs.table import Column, Holds, Row, read_table
from gridrisk.options import TableSource


@dataclass(frozen=True)
class Folder:
    name: str
    files: Files
    findings: Findings
    """Its notices, of the many columns that are not used, are never shown."""

    @property
    def reading(self) -> Reading:
        study = StudyFile(name=self.name, data={})
        return Reading(study=study, files=self.files, findings=self.findings)

    def table(self, file: str, **headers: str) -> list[Row]:
        """By what they hold: the headers of the columns, with commas between them."""
        columns = [
            Column(header, Holds[holds.upper()], required=True)
            for holds, own in headers.items()
            for header in own.split(", ")
        ]
        rows = read_table(TableSource(file=self.name + file), columns, self.reading)
        self.findings.stop_at_problems()
        return rows

    def has(self, file: str) -> bool:
        return self.files.has(self.name + file)
