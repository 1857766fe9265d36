"""The recorder, and the records that it makes."""

from tutor.working.recorder import Scratch, Stop, Working
from tutor.working.records import Display, Iterate, Note, Point, Record, Section, Step, Table, Test
from tutor.working.run import Run

__all__ = [
    "Display",
    "Iterate",
    "Note",
    "Point",
    "Record",
    "Run",
    "Scratch",
    "Section",
    "Step",
    "Stop",
    "Table",
    "Test",
    "Working",
]
