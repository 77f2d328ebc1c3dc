"""Wording for a parent or a caregiver, who must not read "you" where the patient is meant."""

from dataclasses import dataclass

from bot.wording.localizer import Localizer
from bot.wording.names import one_line
from bot.wording.third_person_texts import PLURALS, TEXTS


@dataclass(frozen=True)
class ThirdPersonLocalizer(Localizer):
    """Whatever is worded with it speaks of the patient by name, or as "they"."""

    patient_name: str = ""

    @classmethod
    def about(cls, patient_name: str, readers: Localizer) -> "ThirdPersonLocalizer":
        return cls(readers.language, readers.unit, readers.zone, one_line(patient_name))

    def say(self, text: str, /, **fields: object) -> str:
        return super().say(TEXTS.get(text, text), **{"patient": self.patient_name, **fields})

    def count(self, one: str, many: str, n: int, /, **fields: object) -> str:
        one, many = PLURALS.get(one, (one, many))
        return super().count(one, many, n, **{"patient": self.patient_name, **fields})
