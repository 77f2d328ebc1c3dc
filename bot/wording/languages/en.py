"""English."""

from bot.wording.languages.language import Language, Vocabulary

ENGLISH = Language(
    name="English",
    plural_forms="nplurals=2; plural=(n != 1);",
    common_zones=(
        "Europe/London",
        "Europe/Berlin",
        "America/New_York",
        "America/Chicago",
        "America/Denver",
        "America/Los_Angeles",
        "Asia/Kolkata",
        "Australia/Sydney",
    ),
    country_aliases={"uk": "GB", "england": "GB", "scotland": "GB", "wales": "GB", "usa": "US", "us": "US"},
    vocabulary=Vocabulary(
        grams="g|gr|grs|gm|grams?",
        servings="servings?|portions?",
        insulin_units="u|ui|iu|units?",
        carbs="carbs?|carbohydrates?|ch|cho",
        rapid_insulin="(?:rapid|fast)(?:[ -]acting)?|bolus|correction",
        long_insulin="long(?:[ -]acting)?|slow|basal|glargine",
        glucose="bg|glucose|meter|fingerstick",
        morning_meals="breakfast",
        later_meals="lunch|dinner|supper",
        untimed_meals="snack|meal",
        days="d|days?",
        hours="hours?|hrs?|h",
        minutes="minutes?|mins?|m",
        half_an_hour="half an hour",
        one_hour="an hour|one hour",
        ago=r"{span} ago\b",
        from_now=r"\bin {span}\b",
        at="at",
        yesterday="yesterday",
        time_words=(
            "ago|earlier|later|yesterday|tomorrow|tonight|night|morning|afternoon|evening|noon|midnight"
            "|hours?|minutes?|(?:mon|tues|wednes|thurs|fri|satur|sun)day"
        ),
        conjunctions="and",
        doubt="no|not|didnt|dont|if|should|forgot|missed|skipped|undo|delete",
        from_to="from|to",
        off="off|none|no|auto",
    ),
)
