"""Reading a log entry as people type it, in any of the languages: `45g`, `4,5u`, `60g 6u 20 min ago`.

An entry is free of doubts only if every word and number of the message is accounted for. The one exception is a few
unknown words, such as the name of a dish, whose only neighbours among the amounts are plainly carbs.
"""

import re
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import groupby

from bot.chat.logbook.labels import INSULIN_TYPES, UNITS_OF_LABEL, match_labels
from bot.chat.logbook.numbers import words_in_digits
from bot.chat.logbook.problems import ParseProblem, UnclearError
from bot.chat.logbook.times import MOST_AHEAD, MOST_BEHIND, take_time
from bot.chat.logbook.tokens import UNIT_MEANINGS, Token, mark_insulins, tokenize
from bot.wording.languages import in_any_language, phrases_of
from bot.wording.languages.language import Meaning
from bot.wording.normalizing import normalize
from core.clock import CLOCK_SKEW, MINUTE
from core.events import AMOUNT_OPTIONAL, Kind
from core.preferences import Preferences
from core.units import Unit

LONGEST_TEXT = 300
MOST_UNKNOWN_WORDS = 3
MOST_PIECES = 12  # a larger number before a food is not a count
LIKELY_WEIGHT_GRAMS = 100
LEAST_GRAMS_OF_UNKNOWN = 5  # less is likelier a medicine or a supplement than a food
MOST_TREATMENT_GRAMS = 40
MOST_MINUTES_AS_M = 90  # "200m" is a distance

DOSES = (Kind.BOLUS, Kind.LONG_INSULIN)
FOOD_KINDS = (Kind.CARBS, Kind.LOW_TREATMENT)
MEASUREMENTS = (Kind.FINGERSTICK, Kind.KETONES)

_MEALS = {Meaning.MORNING_MEAL, Meaning.LATER_MEAL, Meaning.MEAL}
_FOODS = {Meaning.SWEET, Meaning.DISH, Meaning.STAPLE, Meaning.LOW_CARB_FOOD}
_KIND_OF_LABEL: dict[Meaning | None, Kind] = {
    Meaning.CARBS: Kind.CARBS,
    **dict.fromkeys((Meaning.RAPID, Meaning.UNTYPED_INSULIN, Meaning.INSULIN), Kind.BOLUS),
    **dict.fromkeys((Meaning.LONG, Meaning.PREMIXED), Kind.LONG_INSULIN),
    **dict.fromkeys((Meaning.READING, Meaning.SUGAR), Kind.FINGERSTICK),
    Meaning.KETONES: Kind.KETONES,
    Meaning.EXERCISE: Kind.EXERCISE,
    Meaning.TREATMENT: Kind.LOW_TREATMENT,
}
_KIND_OF_UNIT: dict[Meaning | None, Kind] = {
    **dict.fromkeys((Meaning.GRAMS, Meaning.SERVINGS), Kind.CARBS),
    Meaning.UNITS: Kind.BOLUS,
    **dict.fromkeys((Meaning.MG_DL, Meaning.MMOL_L, Meaning.MG), Kind.FINGERSTICK),
    **dict.fromkeys((Meaning.MINUTES, Meaning.HOURS, Meaning.METRES), Kind.EXERCISE),
}
_RATE = re.compile(
    rf"(?<![a-z])({phrases_of(Meaning.UNITS)}) ?"
    rf"(?:/ ?{phrases_of(Meaning.HOURS)}\b|{in_any_language(lambda words: words.rate)})|(?<=\d) ?up?hr?\b"
)
# What a meter shows past the ends of its range.
_BEYOND_METER = {(Kind.FINGERSTICK, "lo"): "20 mgdl", (Kind.FINGERSTICK, "hi"): "600 mgdl", (Kind.KETONES, "hi"): "8"}
_LABELLED_BEYOND_METER = re.compile(
    rf"(?:(?P<ketones>{phrases_of(Meaning.KETONES)})|{phrases_of(Meaning.READING, Meaning.SUGAR)})"
    rf"(?: {phrases_of(Meaning.FILLER)})?:? (?=(?:hi|lo)$)"
)


class Doubt(Enum):
    """Why an entry must be confirmed."""

    QUESTION = auto()
    WORDING = auto()  # a plan, a denial, or words that were not understood
    WEIGHT = auto()  # the grams may be the food's weight
    INSULIN_TYPE = auto()
    PREMIXED = auto()


@dataclass(frozen=True)
class BareNumber:
    """A number of no certain kind, with the kinds that the words around it allow."""

    value: float
    kinds: tuple[Kind, ...]


@dataclass
class ParsedEntry:
    """`amounts` are in the units of the event file. None is an entry without an amount."""

    time: int
    amounts: dict[Kind, float | None] = field(default_factory=dict)
    bare_numbers: list[BareNumber] = field(default_factory=list)
    doubts: set[Doubt] = field(default_factory=set)
    unnamed: set[Kind] = field(default_factory=set)  # the kinds that were told from a unit alone


def read(
    text: str, sent: int, preferences: Preferences, default: Kind | None = None, *, is_low: bool = False
) -> ParsedEntry:
    """`default` is the kind of a bare number, where a command or a question has made that plain.

    `is_low` says that the patient is low at present, so that juice is a treatment.
    """
    if len(text) > LONGEST_TEXT:
        raise UnclearError(ParseProblem.NOTHING)
    text = _with_meter_limits(normalize(re.sub("(?=[¼½¾])", " ", text)), default)
    if re.search(phrases_of(Meaning.KETONES), text) and re.search(r"\+\+|\+$", text):  # a urine strip's result
        raise UnclearError(ParseProblem.KETONES_WITHOUT_VALUE)
    text = words_in_digits(mark_insulins(_RATE.sub(rf" \1 {Meaning.SETTING.name} ", text)))
    time, text, is_guess = take_time(text, sent, preferences.zone)
    entry = _Reader(tokenize(text), preferences, default, is_low).read(sent if time is None else time)
    if time is None and entry.amounts.keys() == {Kind.EXERCISE} and not entry.doubts:
        entry.time -= round((entry.amounts[Kind.EXERCISE] or 0) * MINUTE)  # it is logged when it is over
    most_ahead = 0 if entry.amounts.keys() & set(MEASUREMENTS) else MOST_AHEAD
    if not sent - MOST_BEHIND <= entry.time <= sent + most_ahead:
        raise UnclearError(ParseProblem.TIME_TOO_FAR)
    if is_guess or (entry.time > sent + CLOCK_SKEW and entry.amounts.keys() - {Kind.CARBS}):
        entry.doubts.add(Doubt.WORDING)
    return entry


def _with_meter_limits(text: str, default: Kind | None) -> str:
    if label := _LABELLED_BEYOND_METER.match(text):
        kind = Kind.KETONES if label["ketones"] else Kind.FINGERSTICK
        return label[0] + _BEYOND_METER.get((kind, text[-2:]), text[-2:])
    return _BEYOND_METER.get((default, text), text) if default else text


@dataclass
class _Amount:
    kind: Kind
    value: float
    number: Token
    clause: list[Token]
    label: Token | None
    maybe_weight: bool = False


def _meanings(tokens: list[Token]) -> set[Meaning | None]:
    """Of the words. None stands for those that are not known."""
    return {token.meaning for token in tokens if token.number is None}


class _Reader:
    """Turns the tokens of one message into an entry."""

    def __init__(self, tokens: list[Token], preferences: Preferences, default: Kind | None, is_low: bool) -> None:
        self.tokens, self.preferences, self.default, self.is_low = tokens, preferences, default, is_low
        self.entry = ParsedEntry(0)
        self.amounts: list[_Amount] = []
        self.counts: list[float] = []  # of slices, tablets and the like
        self.left_out: ParseProblem | None = None  # why a clause was passed over
        self.words: set[Meaning | None] = set()  # of the clauses that were kept

    def read(self, time: int) -> ParsedEntry:
        self.entry.time = time
        self._refuse_other_messages()
        clauses = [clause for clause in self._clauses() if self._is_kept(clause)]
        self.tokens = [token for clause in clauses for token in clause]
        self.words = _meanings(self.tokens)
        for clause in clauses:
            self._read_clause(clause)
        self._apply_default()
        self._add_up()
        self._add_entries_without_amounts()
        self._recognise_treatment()
        if not (self.entry.amounts or self.entry.bare_numbers):
            raise UnclearError(self.left_out or ParseProblem.NOTHING)
        self._judge_other_words()
        return self.entry

    def _refuse_other_messages(self) -> None:
        words, has_number = _meanings(self.tokens), any(token.number is not None for token in self.tokens)
        if Meaning.QUESTION in words and not has_number:
            raise UnclearError(ParseProblem.QUESTION)
        of_ketones = Meaning.KETONES in words or self.default is Kind.KETONES
        if of_ketones and (Meaning.URINE in words or not has_number):
            raise UnclearError(ParseProblem.KETONES_WITHOUT_VALUE)
        if Meaning.VAGUE_TIME in words:
            is_entry = has_number or words & UNITS_OF_LABEL.keys()
            raise UnclearError(ParseProblem.TIME if is_entry else ParseProblem.NOTHING)
        if Meaning.QUESTION in words:
            self.entry.doubts.add(Doubt.QUESTION)

    def _clauses(self) -> list[list[Token]]:
        """Split at commas and conjunctions. A last amount stays with a label that has none: "ran, 30 min"."""
        clauses = [
            list(run) for ends, run in groupby(self.tokens, lambda each: each.meaning is Meaning.AND) if not ends
        ]
        if len(clauses) == 2 and any(token.text in ",(" for token in self.tokens):
            first, last = clauses
            numbers = [token for token in first + last if token.number is not None and token.meaning in _KIND_OF_UNIT]
            is_lone = _meanings(last) <= {Meaning.FILLER} and not set(numbers) & set(first)
            if (
                is_lone
                and _meanings(first) & UNITS_OF_LABEL.keys()
                and all(token.number is None or token.meaning for token in first)
            ):
                return [first + last]
        return clauses

    def _is_kept(self, clause: list[Token]) -> bool:
        """False for a clause about what did not happen, or about something else."""
        words, units = _meanings(clause), {token.meaning for token in clause if token.number is not None}
        is_reading = bool(words & {Meaning.READING, Meaning.SUGAR, Meaning.KETONES})
        if Meaning.SETTING in words:
            is_dose = Meaning.UNITS in units or words & {*INSULIN_TYPES, Meaning.INSULIN}
            self.left_out = ParseProblem.NOT_A_DOSE if is_dose else ParseProblem.NOTHING
        elif Meaning.NEGATION in words and not (is_reading and units):
            is_entry = units or words & {*UNITS_OF_LABEL, *_MEALS}
            self.left_out = ParseProblem.DENIED if is_entry else ParseProblem.NOTHING
        elif (Meaning.OTHER_SUBJECT in words or (Meaning.MG in units and None in words)) and not (
            units and (is_reading or words & {Meaning.CARBS, Meaning.RAPID, Meaning.LONG})
        ):
            self.left_out = ParseProblem.OTHER_SUBJECT
        else:
            return True
        return False

    def _read_clause(self, clause: list[Token]) -> None:
        self._tell_eaten_sugar(clause)
        labels = match_labels(clause)
        for token in clause:
            if token.number is None:
                continue
            label = labels.get(token)
            if kind := _KIND_OF_LABEL[label.meaning] if label else self._kind_of_unit(token, clause):
                self._add_amount(kind, token, clause, label)
            elif token.meaning in (Meaning.PIECES, None) and self._is_count(token, clause):
                self.counts.append(token.number)
            elif token.meaning is None:
                self.entry.bare_numbers.append(BareNumber(token.number, self._possible_kinds(token, clause)))
            elif Meaning.EXERCISE not in self.words and self.default is not Kind.EXERCISE:
                self.entry.doubts.add(Doubt.WORDING)

    def _tell_eaten_sugar(self, clause: list[Token]) -> None:
        """Sugar is eaten, not measured, after "took" or a number that is not in a unit of glucose."""
        for at, token in enumerate(clause):
            if token.meaning is not Meaning.SUGAR:
                continue
            before = [each for each in clause[:at] if each.meaning is not Meaning.FILLER][-1:]
            after = [each for each in clause[at + 1 :] if each.meaning is not Meaning.FILLER][:1]
            units = {each.meaning for each in before + after if each.number is not None}
            is_taken = bool(_meanings(before) & {Meaning.TAKE, Meaning.EAT})
            is_followed = bool(after) and after[0].number is not None and after[0].meaning is None
            is_counted = any(each.number is not None and each.number <= MOST_PIECES for each in before)
            if units & {Meaning.MG_DL, Meaning.MMOL_L} or (is_followed and not is_taken):
                continue
            if is_taken or is_counted or units & {Meaning.GRAMS, Meaning.PIECES}:
                token.meaning = Meaning.TREATMENT if token.text.startswith("gluc") else Meaning.SWEET
                self.words = _meanings(self.tokens)

    def _kind_of_unit(self, token: Token, clause: list[Token]) -> Kind | None:
        kind = _KIND_OF_UNIT.get(token.meaning)
        if kind is Kind.EXERCISE and Meaning.EXERCISE not in self.words and self.default is not Kind.EXERCISE:
            is_entry = self.words & UNITS_OF_LABEL.keys() or sum(each.number is not None for each in self.tokens) > 1
            raise UnclearError(ParseProblem.TIME if is_entry else ParseProblem.NOTHING)
        if kind is Kind.FINGERSTICK and (Meaning.KETONES in self.words or self.default is Kind.KETONES):
            if Meaning.KETONES in _meanings(clause) and token.meaning is not Meaning.MMOL_L:
                raise UnclearError(ParseProblem.KETONES_WITHOUT_VALUE)  # urine strips are read in mg/dL
            return Kind.KETONES if self.default is Kind.KETONES and token.meaning is Meaning.MMOL_L else kind
        if kind is Kind.FINGERSTICK and token.meaning is Meaning.MG and self.default is not Kind.FINGERSTICK:
            if _meanings(clause) - {Meaning.FILLER}:
                raise UnclearError(ParseProblem.OTHER_SUBJECT)
            self.entry.doubts.add(Doubt.WORDING)
        return kind

    def _add_amount(self, kind: Kind, token: Token, clause: list[Token], label: Token | None) -> None:
        value, meaning = token.number or 0, label.meaning if label else None
        if token.meaning is Meaning.METRES and value > MOST_MINUTES_AS_M:
            return
        if kind is Kind.FINGERSTICK:
            units = {Meaning.MG_DL: Unit.MG_DL, Meaning.MG: Unit.MG_DL, Meaning.MMOL_L: Unit.MMOL_L, None: None}
            value = (units[token.meaning] or self.preferences.unit).to_mg_dl(value)
        elif token.meaning is Meaning.SERVINGS:
            value = round(value * self.preferences.serving_grams, 2)
        elif token.meaning is Meaning.HOURS:
            value *= 60
        if meaning in (None, Meaning.INSULIN):
            if (kind, self.default) in ((Kind.BOLUS, Kind.LONG_INSULIN), (Kind.CARBS, Kind.LOW_TREATMENT)):
                kind = self.default or kind
            elif kind is not self.default:
                self.entry.unnamed.add(kind)
        if meaning is Meaning.PREMIXED:
            self.entry.doubts.add(Doubt.PREMIXED)
        if meaning is Meaning.UNTYPED_INSULIN:
            self.entry.doubts.add(Doubt.INSULIN_TYPE)
        maybe_weight = kind in FOOD_KINDS and not label and self._may_be_weight(token, clause)
        self.amounts.append(_Amount(kind, value, token, clause, label, maybe_weight))

    def _may_be_weight(self, token: Token, clause: list[Token]) -> bool:
        """People write a weight before the food, "80g pasta", and its carbs after it: "toast 30g"."""
        words, after, number = _meanings(clause), self._word_after(token, clause), token.number or 0
        if token.meaning is Meaning.SERVINGS:  # "2 portions of chips" are helpings
            return after is not None and after.meaning in (Meaning.DISH, Meaning.LOW_CARB_FOOD, None)
        if number >= LIKELY_WEIGHT_GRAMS and words & {*_FOODS, None}:
            return True
        if words & _FOODS == {Meaning.LOW_CARB_FOOD} and not words & {None, *_MEALS}:
            return True
        return after is not None and after.meaning in (Meaning.STAPLE, Meaning.LOW_CARB_FOOD, Meaning.PIECES, None)

    @staticmethod
    def _word_after(token: Token, clause: list[Token]) -> Token | None:
        rest = (each for each in clause[clause.index(token) + 1 :] if each.meaning is not Meaning.FILLER)
        return after if (after := next(rest, None)) and after.number is None else None

    def _is_count(self, token: Token, clause: list[Token]) -> bool:
        after, is_few = self._word_after(token, clause), (token.number or 0) <= MOST_PIECES
        if token.meaning is Meaning.PIECES or (after and after.meaning in (Meaning.TREATMENT, Meaning.SWEET)):
            return True
        if after and after.meaning in _FOODS:
            return is_few
        if after and after.meaning is None:
            return is_few and bool(self.words & {Meaning.EAT, *_MEALS, *_FOODS})
        return Meaning.TREATMENT in _meanings(clause) and (token.number or 0) < MOST_PIECES and not self.default

    def _possible_kinds(self, token: Token, clause: list[Token]) -> tuple[Kind, ...]:
        words, after = _meanings(clause), self._word_after(token, clause)
        nearest = [each.meaning for each in clause[: clause.index(token)] if each.meaning is not Meaning.FILLER][-1:]
        if Meaning.KETONES in words:
            return (Kind.KETONES, Kind.FINGERSTICK)
        if Meaning.EXERCISE in words:
            return (Kind.EXERCISE, Kind.FINGERSTICK)
        if Meaning.SENSOR in words:
            return (Kind.FINGERSTICK,)
        if Meaning.INJECT in words:
            return DOSES
        if after and after.meaning is None:  # it counts something that is not known
            return ()
        if Meaning.LOW in words:
            return (Kind.FINGERSTICK, Kind.LOW_TREATMENT)
        if words & {Meaning.READING, Meaning.SUGAR}:
            return (Kind.FINGERSTICK, Kind.CARBS, Kind.BOLUS)
        if words & {Meaning.EAT, *_MEALS, *_FOODS} and Meaning.CIRCUMSTANCE not in words:
            several = sum(each.number is not None for each in self.tokens) > 1
            return (Kind.CARBS, Kind.BOLUS, Kind.FINGERSTICK) if several else (Kind.CARBS,)
        if nearest == [Meaning.TAKE]:
            return (*DOSES, Kind.CARBS)
        if None in words:
            return (Kind.CARBS, Kind.FINGERSTICK) if (token.number or 0) > MOST_PIECES else (Kind.FINGERSTICK,)
        return (Kind.CARBS, *DOSES, Kind.FINGERSTICK, Kind.KETONES)

    def _apply_default(self) -> None:
        default, bare = self.default, self.entry.bare_numbers
        if default and len(bare) == 1 and all(amount.kind is not default for amount in self.amounts):
            if default in DOSES and None in self.words:
                self.entry.doubts.add(Doubt.INSULIN_TYPE)
            number = Token("", None, bare.pop().value)
            self._add_amount(default, number, [number], None)

    def _add_up(self) -> None:
        for kind in dict.fromkeys(amount.kind for amount in self.amounts):
            alike = [amount for amount in self.amounts if amount.kind is kind]
            if any(amount.label for amount in alike):  # "200g pasta, 60g carbs"
                alike = [amount for amount in alike if not amount.maybe_weight]
            if any(amount.maybe_weight for amount in alike):
                self.entry.doubts.add(Doubt.WEIGHT)
            if len(alike) > 1:
                self._check_sum(kind, alike)
            total = sum(amount.value for amount in alike)
            if kind in FOOD_KINDS and (Meaning.EACH in self.words or any(t.text == "PIECES" for t in self.tokens)):
                total *= self.counts[0] if len(self.counts) == 1 and Meaning.EACH in self.words else 1
                self.entry.doubts.add(Doubt.WORDING)
            self.entry.amounts[kind] = total

    def _check_sum(self, kind: Kind, alike: list[_Amount]) -> None:
        """Several amounts of a kind add up only where they are plainly parts of one meal, dose or session."""
        foods = sum(token.number is None and token.meaning in (*_FOODS, None) for token in self.tokens)
        are_apart = len({id(amount.clause) for amount in alike}) == len(alike)
        meals = {token.text for token in self.tokens if token.meaning in (Meaning.MORNING_MEAL, Meaning.LATER_MEAL)}
        if kind in MEASUREMENTS or Meaning.TOTAL in self.words or len(meals) > 1:
            raise UnclearError(ParseProblem.TWICE)
        if not (are_apart or (kind in FOOD_KINDS and foods >= len(alike))):
            raise UnclearError(ParseProblem.TWICE)
        is_listed = foods >= len(alike) - 1 or any(token.text == "+" for token in self.tokens)
        if kind is Kind.BOLUS:  # in "4u and 18u" the second may be long-acting
            is_listed = all(each.label or _meanings(each.clause) & {Meaning.RAPID, *_MEALS, *_FOODS} for each in alike)
        if kind not in (*FOOD_KINDS, Kind.BOLUS) or not is_listed:
            self.entry.doubts.add(Doubt.WORDING)

    def _add_entries_without_amounts(self) -> None:
        """What is named with no amount: "went for a run", "2 glucose tabs", "lunch", "took my Lantus"."""
        entry, words = self.entry, self.words
        is_alone = not (entry.amounts or entry.bare_numbers)
        for meaning, kind in _KIND_OF_LABEL.items():
            if meaning not in words or kind in entry.amounts or any(kind in each.kinds for each in entry.bare_numbers):
                continue
            if kind in DOSES and entry.amounts.keys() & set(DOSES):
                if meaning is not Meaning.INSULIN:  # in "4u and lantus" the name may belong to the dose
                    entry.doubts.add(Doubt.INSULIN_TYPE)
            elif kind in FOOD_KINDS and entry.amounts.keys() & set(FOOD_KINDS):
                continue
            elif kind not in AMOUNT_OPTIONAL:
                entry.doubts.add(Doubt.WORDING)
            elif not (meaning is Meaning.INSULIN and words & set(INSULIN_TYPES)) and not (
                is_alone and None in words and kind in DOSES
            ):
                entry.amounts[kind] = None
                if kind in (*DOSES, Kind.CARBS):
                    entry.doubts.add(Doubt.WORDING)
        has_food = entry.amounts.keys() & set(FOOD_KINDS) or any(
            Kind.CARBS in each.kinds for each in entry.bare_numbers
        )
        is_named = words & {*_MEALS, *_FOODS, Meaning.EAT} and not (entry.amounts or entry.bare_numbers)
        is_eaten = Meaning.EAT in words or (words & _FOODS and (self.counts or Meaning.TAKE in words))
        if not has_food and (is_named or (is_eaten and not words & {Meaning.FOR, Meaning.CIRCUMSTANCE})):
            entry.amounts[Kind.CARBS] = None
        elif not has_food and Meaning.LOW in words and (Meaning.SWEET in words or self._says_treated()):
            entry.amounts[Kind.LOW_TREATMENT] = None
        elif self.counts and not has_food and not words & _FOODS:
            entry.doubts.add(Doubt.WORDING)
        if not (entry.amounts or entry.bare_numbers) and self.default in (Kind.EXERCISE, Kind.LOW_TREATMENT):
            entry.amounts[self.default] = None

    def _says_treated(self) -> bool:
        """Two words of a low, as in "treated a hypo". One alone may only report it."""
        return sum(token.meaning is Meaning.LOW for token in self.tokens) > 1 and not self.entry.bare_numbers

    def _recognise_treatment(self) -> None:
        amounts, words = self.entry.amounts, self.words
        if Kind.CARBS not in amounts:
            return
        reading = amounts.get(Kind.FINGERSTICK)
        is_low = self.is_low if reading is None else reading < self.preferences.low_mg_dl
        is_said = bool(words & {Meaning.LOW, Meaning.TREATMENT}) or self.default is Kind.LOW_TREATMENT
        is_meal = bool(words & {Meaning.MORNING_MEAL, Meaning.LATER_MEAL} or amounts.keys() & set(DOSES))
        is_small = (amounts[Kind.CARBS] or 0) <= MOST_TREATMENT_GRAMS
        if Kind.LOW_TREATMENT in amounts or (is_said and is_meal and Meaning.CIRCUMSTANCE not in words):
            self.entry.doubts.add(Doubt.WORDING)
        elif is_said or (is_low and Meaning.SWEET in words and is_small and not is_meal):
            amounts[Kind.LOW_TREATMENT] = amounts.pop(Kind.CARBS)

    def _judge_other_words(self) -> None:
        """Raise a doubt for whatever the entry leaves unexplained."""
        entry, words = self.entry, self.words
        unknown = sum(token.meaning is None and token.number is None for token in self.tokens)
        stray_units = words & (UNIT_MEANINGS - {Meaning.PIECES, Meaning.GRAMS})
        others = {Meaning.PLAN, Meaning.NEGATION, Meaning.OTHER_SUBJECT, Meaning.URINE, Meaning.SENSOR}
        has_amount = any(value is not None for value in entry.amounts.values())
        is_doubtful = bool(self.left_out or stray_units or words & others)
        if unknown and not self._allows_unknown_words(unknown):
            is_doubtful = True
            if Kind.BOLUS in entry.unnamed and self._is_dose_beside_unknown_word():
                entry.doubts.add(Doubt.INSULIN_TYPE)
        if not has_amount and Meaning.CIRCUMSTANCE in words and Kind.EXERCISE not in entry.amounts:
            is_doubtful = True
        if entry.amounts.get(Kind.CARBS, 0) is None and (words & _FOODS or not words & _MEALS or has_amount):
            is_doubtful = True
        if Kind.CARBS not in entry.amounts and any(map(self._may_count_food, self.amounts)):
            is_doubtful = True
        if Meaning.LOW in words and not entry.amounts.keys() & {Kind.LOW_TREATMENT, Kind.FINGERSTICK}:
            is_doubtful = True
        if is_doubtful:
            entry.doubts.add(Doubt.WORDING)

    def _may_count_food(self, amount: _Amount) -> bool:
        """In "2 unidades de pan" the units are pieces of bread."""
        after = self._word_after(amount.number, amount.clause)
        return amount.kind in DOSES and not amount.label and after is not None and after.meaning in _FOODS

    def _allows_unknown_words(self, unknown: int) -> bool:
        amounts = self.entry.amounts
        if unknown > MOST_UNKNOWN_WORDS:
            return False
        if self.default is Kind.EXERCISE:
            return amounts.keys() == {Kind.EXERCISE}
        if all(kind in FOOD_KINDS and (grams or 0) > LEAST_GRAMS_OF_UNKNOWN for kind, grams in amounts.items()):
            return True
        numbers = [token for token in self.tokens if token.number is not None and token.meaning is not Meaning.PIECES]
        first = next((amount for amount in self.amounts if amount.number in numbers[:1]), None)
        if not (first and first.kind is Kind.CARBS and (first.label or first.number.meaning is Meaning.SERVINGS)):
            return False
        # The name of a dish may open the message, if the carbs stand between it and the rest.
        return None not in _meanings(self.tokens[self.tokens.index(first.number) :])

    def _is_dose_beside_unknown_word(self) -> bool:
        return any(amount.kind is Kind.BOLUS and None in _meanings(amount.clause) for amount in self.amounts)
