from core.analysis.meals import meal_responses, named_meals
from core.analysis.mealtimes import MealName
from core.events import Kind
from core.history import History
from tests.reports import daily, fortnight


def test_a_meal_has_its_start_peak_end_and_lows():
    events = fortnight((range(14), 9, 10, 210), (range(14), 11.75, 12.5, 90), (range(4), 11, 11.5, 60))
    (meal,) = meal_responses(History.of(events + daily(Kind.CARBS, 8, 45) + daily(Kind.CARBS, 13, 60, days=range(2))))
    assert (meal.name, meal.minute, meal.days, meal.grams) == (MealName.BREAKFAST, 8 * 60, 14, 45)
    assert (meal.start_mg_dl, meal.peak_mg_dl, meal.minutes_to_peak, meal.end_mg_dl, meal.lows) == (120, 210, 60, 90, 4)


def test_the_largest_of_a_morning_is_breakfast_and_a_low_treatment_is_no_meal():
    events = daily(Kind.CARBS, 6, 40) + daily(Kind.CARBS, 8, 30) + daily(Kind.CARBS, 8.25, 20)
    meals = named_meals(History.of(events + daily(Kind.LOW_TREATMENT, 13, 15)))
    assert {name: each.value.tolist() for name, each in meals.items()} == {MealName.BREAKFAST: [50] * 14}
