"""The caution that the log of doses calls for at the moment of a question."""

from core.analysis.dose_caution import DoseCaution, dose_caution
from stream.processor.snapshot import PatientSnapshot


def caution_of(snapshot: PatientSnapshot) -> DoseCaution:
    return dose_caution(snapshot.history, snapshot.state.preferences, snapshot.now, snapshot.now)
