"""Each text of an alert or an outlook that says "you" of the patient, and what anyone else reads in its place.

`{patient}` is the patient's name. A "you" that remains is the reader. A test fails for a text that is missing here.
The conditions of a pattern hold no name, since they are also drawn, and the charts' font lacks many letters.
"""

from bot.wording.localizer import translatable, translatable_plural

TEXTS = {
    "(your usual: {usual})": translatable("(their usual: {usual})"),
    "A low may come within 30 minutes.": translatable("{patient} may go low within 30 minutes."),
    "Active insulin, by your log: {units}.": translatable("Active insulin, by their log: {units}."),
    "Before your usual mealtime I looked ahead, and sent no alert. These were the chances.": translatable(
        "Before their usual mealtime I looked ahead, and sent no alert. These were the chances."
    ),
    "Before your usual mealtime I looked ahead. A chance was raised, but I held the alert back.": translatable(
        "Before their usual mealtime I looked ahead. A chance was raised, but I held the alert back."
    ),
    "I give no chances: your log is far outside what I have learned from.": translatable(
        "I give no chances: their log is far outside what I have learned from."
    ),
    "If you went to sleep now": translatable("If {patient} went to sleep now"),
    (
        "Insulin is logged at {time}, during a low ({glucose}). It can make the low deeper, or bring it back. "
        "Follow your care plan now, and call for help if the low does not lift."
    ): translatable(
        "Insulin is logged at {time}, during a low ({glucose}). It can make the low deeper, or bring it back. "
        "Follow their care plan now, and call for help if the low does not lift."
    ),
    "No forecast: your log is far outside what I have learned from": translatable(
        "No forecast: their log is far outside what I have learned from"
    ),
    "So for you the chance is probably lower than stated.": translatable(
        "So for {patient} the chance is probably lower than stated."
    ),
    "That is low: follow your care plan now, and do not wait for the meal.": translatable(
        "That is low: follow their care plan now, and do not wait for the meal."
    ),
    "There is no fresh reading. If you test before the meal, send it with /bg.": translatable(
        "There is no fresh reading. If {patient} is tested before the meal, send it with /bg."
    ),
    (
        "This is only your record, and no guide to a dose: insulin, activity and the rest of the day differ each time."
    ): translatable(
        "This is only their record, and no guide to a dose: insulin, activity and the rest of the day differ each time."
    ),
    "This pattern has no track record with you yet.": translatable(
        "This pattern has no track record with {patient} yet."
    ),
    "This pattern is retired: lately it has seldom come true for you.": translatable(
        "This pattern is retired: lately it has seldom come true for {patient}."
    ),
    (
        "Why: your log shows {units} U of active insulin and {grams} g of active carbs. With nothing active, the "
        "chance would be {chance}."
    ): translatable(
        "Why: their log shows {units} U of active insulin and {grams} g of active carbs. With nothing active, the "
        "chance would be {chance}."
    ),
    "With your exact values": translatable("With their exact values"),
    "You are low now ({glucose}). These chances are for after that, and are rough.": translatable(
        "{patient} is low now ({glucose}). These chances are for after that, and are rough."
    ),
    "You chose a silent check-in before each usual meal. /settings switches it off.": translatable(
        "The silent check-in before each usual meal is on for {patient}. /settings switches it off."
    ),
    "Your own patterns take over once they predict your days better than these.": translatable(
        "Their own patterns take over once they predict their days better than these."
    ),
    "Your own tree": translatable("Their own tree"),
    "Your patterns": translatable("{patient}'s patterns"),
    "about {units} U of your boluses is still to act": translatable("about {units} U of their boluses is still to act"),
    "at this pace, in 30 minutes you would be {range}": translatable(
        "at this pace, in 30 minutes their glucose would be {range}"
    ),
    "learned from you": translatable("learned from {patient}"),
    "none of your recent readings was under {low}": translatable("none of their recent readings was under {low}"),
    "the drop from your highest of the last 3 hours is {range}": translatable(
        "the drop from their highest of the last 3 hours is {range}"
    ),
    "the lowest of your last few readings was {glucose}": translatable(
        "the lowest of their last few readings was {glucose}"
    ),
    "the time since your last logged meal is {range}": translatable("the time since their last logged meal is {range}"),
    "you are at {glucose} now": translatable("{patient} is at {glucose} now"),
    "you are {range} now": translatable("their glucose is {range} now"),
    "you averaged {glucose} in the last 24 hours": translatable("{patient} averaged {glucose} in the last 24 hours"),
    "you averaged {glucose} in the last 3 hours": translatable("{patient} averaged {glucose} in the last 3 hours"),
    "you averaged {glucose} over {nights}": translatable("{patient} averaged {glucose} over {nights}"),
    "you fell by {change} in the last {minutes} minutes": translatable(
        "{patient} fell by {change} in the last {minutes} minutes"
    ),
    "you rose by {change} in the last {minutes} minutes": translatable(
        "{patient} rose by {change} in the last {minutes} minutes"
    ),
    "you went under {low} on {count} of {nights}": translatable("{patient} went under {low} on {count} of {nights}"),
    "you were off target on {count} of {nights}": translatable("{patient} was off target on {count} of {nights}"),
    "you were under {low} for {share} of your recent readings": translatable(
        "{patient} was under {low} for {share} of their recent readings"
    ),
    "you were {range} at this time yesterday": translatable("their glucose was {range} at this time yesterday"),
    "your average around the previous meal was {range}": translatable(
        "their average around the previous meal was {range}"
    ),
    "your average over the last 24 hours was {range}": translatable("their average over the last 24 hours was {range}"),
    "your highest around the previous meal was {range}": translatable(
        "their highest around the previous meal was {range}"
    ),
    "your highest in the last 24 hours was {range}": translatable("their highest in the last 24 hours was {range}"),
    "your highest in the last 6 hours was about {glucose}": translatable(
        "their highest in the last 6 hours was about {glucose}"
    ),
    "your last logged meal was {range}": translatable("their last logged meal was {range}"),
    "your latest reading was {glucose}": translatable("their latest reading was {glucose}"),
    "your lowest around the previous meal was {range}": translatable(
        "their lowest around the previous meal was {range}"
    ),
    "your lowest in the last 24 hours was about {glucose}": translatable(
        "their lowest in the last 24 hours was about {glucose}"
    ),
    "your lowest in the last 24 hours was {range}": translatable("their lowest in the last 24 hours was {range}"),
    "your lowest reading earlier in the last 7 days was {glucose}": translatable(
        "their lowest reading earlier in the last 7 days was {glucose}"
    ),
    "your lowest reading of the last 24 hours was {glucose}": translatable(
        "their lowest reading of the last 24 hours was {glucose}"
    ),
    "your readings of recent weeks averaged {glucose}": translatable(
        "their readings of recent weeks averaged {glucose}"
    ),
    "your readings of recent weeks ran from {lowest} to {highest}": translatable(
        "their readings of recent weeks ran from {lowest} to {highest}"
    ),
    "your recent rate of highs after this time of day is {range}": translatable(
        "their recent rate of highs after this time of day is {range}"
    ),
    "your recent rate of lows after this time of day is {range}": translatable(
        "their recent rate of lows after this time of day is {range}"
    ),
    "your recent rate of severe highs after this time of day is {range}": translatable(
        "their recent rate of severe highs after this time of day is {range}"
    ),
    "your spread (SD) around the previous meal was {range}": translatable(
        "their spread (SD) around the previous meal was {range}"
    ),
    "your step count for the last 3 hours is {range}": translatable("their step count for the last 3 hours is {range}"),
    "your time below {near_low} in the last 24 hours was {range}": translatable(
        "their time below {near_low} in the last 24 hours was {range}"
    ),
    "your usual fall after this time of day is {range}": translatable(
        "their usual fall after this time of day is {range}"
    ),
    "your usual peak after a meal at this time of day is {range}": translatable(
        "their usual peak after a meal at this time of day is {range}"
    ),
    "your usual rise after this time of day is {range}": translatable(
        "their usual rise after this time of day is {range}"
    ),
    "{meal} is around {time} for many people; I do not know your mealtimes yet.": translatable(
        "{meal} is around {time} for many people; I do not know their mealtimes yet."
    ),
    "Active, by your log: {units} of rapid insulin, {grams} g of carbs": translatable(
        "Active, by their log: {units} of rapid insulin, {grams} g of carbs"
    ),
    "After your treatment at {time}: {reading}": translatable("After their treatment at {time}: {reading}"),
    "Before you sleep": translatable("At bedtime"),
    (
        "Check the date, time and time zone of your phone and your sensor's app. If they are right, tell whoever "
        "runs Glycast for you. Until then, rely on your sensor's own alarms."
    ): translatable(
        "Check the date, time and time zone of their phone and their sensor's app. If they are right, tell whoever"
        " runs Glycast for you. Until then, rely on their sensor's own alarms."
    ),
    "Check with a meter, and treat it if you are low or feel low.": translatable(
        "Check with a meter, and treat it if they are low or feel low."
    ),
    (
        "Check your pen or pump first, so that you do not take it twice. If you took it, log it. If you missed it,"
        " follow your care plan."
    ): translatable(
        "Ask, and check the pen or pump first, so that it is not given twice. If it was given, log it. If it was "
        "missed, follow their care plan."
    ),
    "Follow your care plan for a high, and allow for insulin that is still active.": translatable(
        "Follow their care plan for a high, and allow for insulin that is still active."
    ),
    "Follow your care plan for a high, and drink water. If you use a pump, check it and its set.": translatable(
        "Follow their care plan for a high, and have them drink water. If they use a pump, check it and its set."
    ),
    "Follow your care plan for a low that lasts. If you feel worse, call for help.": translatable(
        "Follow their care plan for a low that lasts. If they get worse, call for help."
    ),
    "Follow your care plan for a low.": translatable("Follow their care plan for a low."),
    "For half an hour your readings jumped between two levels, as those of two sensors do.": translatable(
        "For half an hour their readings jumped between two levels, as those of two sensors do."
    ),
    "Glucose has come down: {glucose} at {time}. If you feel ill, still test for ketones.": translatable(
        "Glucose has come down: {glucose} at {time}. If they feel ill, still test for ketones."
    ),
    (
        "Glucose is lower, but still high: {glucose} at {time}. Keep following your care plan, and test for "
        "ketones if you have not."
    ): translatable(
        "Glucose is lower, but still high: {glucose} at {time}. Keep following their care plan, and test for "
        "ketones if you have not."
    ),
    "Held back: a mode that you had set paused it.": translatable("Held back: a mode that was set paused it."),
    "Held back: it fell in your quiet hours.": translatable("Held back: it fell in their quiet hours."),
    "Held back: lately this pattern has seldom come true for you.": translatable(
        "Held back: lately this pattern has seldom come true for {patient}."
    ),
    "Held back: you had not been told of the gap.": translatable("Held back: the gap had not been announced."),
    "Held back: you had snoozed it.": translatable("Held back: it was snoozed."),
    "Held back: you seldom eat at that time.": translatable("Held back: {patient} seldom eats at that time."),
    "Held back: you were already past that limit.": translatable("Held back: {patient} was already past that limit."),
    "I check back 15 minutes after you log something that you took for a low.": translatable(
        "I check back 15 minutes after a treatment for a low is logged."
    ),
    (
        "I compare each logged dose with your logged carbs and your glucose, and write if far more is left over "
        "than on your ordinary days. I see only what is logged."
    ): translatable(
        "I compare each logged dose with their logged carbs and their glucose, and write if far more is left over "
        "than on their ordinary days. I see only what is logged."
    ),
    (
        "I could not process some of your data. Rely on your sensor's own alarms, and tell whoever runs Glycast "
        "for you."
    ): translatable(
        "I could not process some of their data. Rely on their sensor's own alarms, and tell whoever runs Glycast "
        "for you."
    ),
    "I look ahead at your bedtime, {bedtime}, and write only if a chance is high and above your usual.": translatable(
        "I look ahead at their bedtime, {bedtime}, and write only if a chance is high and above their usual."
    ),
    (
        "I look ahead half an hour before each usual meal, and write only if a chance is high and above your "
        "usual. ↑ raised the chance, and ↓ lowered it."
    ): translatable(
        "I look ahead half an hour before each usual meal, and write only if a chance is high and above their "
        "usual. ↑ raised the chance, and ↓ lowered it."
    ),
    (
        "I send a silent check-in half an hour before each usual meal, and add an alert only if a chance is high "
        "and above your usual. ↑ raised the chance, and ↓ lowered it."
    ): translatable(
        "I send a silent check-in half an hour before each usual meal, and add an alert only if a chance is high "
        "and above their usual. ↑ raised the chance, and ↓ lowered it."
    ),
    (
        "If that is right, you could go low in the next hours: follow your care plan now, and check your glucose "
        "often. If you are unsure what to do, call your care team or emergency services."
    ): translatable(
        "If that is right, they could go low in the next hours: follow their care plan now, and check their "
        "glucose often. If you are unsure what to do, call their care team or emergency services."
    ),
    "If you are vomiting, drowsy or confused, or breathing deeply or fast, call the emergency number.": translatable(
        "If they are vomiting, drowsy or confused, or breathing deeply or fast, call the emergency number."
    ),
    "If you cannot test, or it does not come down, call your care team now.": translatable(
        "If you cannot test, or it does not come down, call their care team now."
    ),
    "No dose is logged for your meal at {time}.": translatable("No dose is logged for their meal at {time}."),
    "Some of your data could not be processed.": translatable("Some of their data could not be processed."),
    "Still low after your treatment at {time}: {reading}": translatable(
        "Still low after their treatment at {time}: {reading}"
    ),
    "Test now and type the number. If you are still low, treat again as your care plan says.": translatable(
        "Test now and type the number. If they are still low, treat again as their care plan says."
    ),
    "That is about the size of your long-acting dose. Check which pen you used.": translatable(
        "That is about the size of their long-acting dose. Check which pen was used."
    ),
    (
        "That is high, with a risk of ketoacidosis (DKA). Call your diabetes care team now, or an urgent care line."
    ): translatable(
        "That is high, with a risk of ketoacidosis (DKA). Call their diabetes care team now, or an urgent care line."
    ),
    (
        "That is in the normal range. If glucose stays high or you feel ill, test again and call your care team."
    ): translatable(
        "That is in the normal range. If glucose stays high or they feel ill, test again and call their care team."
    ),
    "That is slightly high. Follow your sick-day plan, drink water, and test again in 2 hours.": translatable(
        "That is slightly high. Follow their sick-day plan, have them drink water, and test again in 2 hours."
    ),
    "The reading was under your low limit, which is now {low}.": translatable(
        "The reading was under their low limit, which is now {low}."
    ),
    "The {units} at {time} is still acting, so a low may be deep and may come back. Do not stay alone.": translatable(
        "The {units} at {time} is still acting, so a low may be deep and may come back. Stay with them."
    ),
    "Time to check again: you treated a low at {time}.": translatable(
        "Time to check again: a low was treated at {time}."
    ),
    "Treat it now, as your care plan says. If you cannot, call for help.": translatable(
        "Treat it now, as their care plan says. If you cannot, call for help."
    ),
    "While you exercise, I alert you earlier than usual.": translatable(
        "While they exercise, I alert earlier than usual."
    ),
    "Why: at {glucose} you have little room to fall.": translatable(
        "Why: at {glucose} {patient} has little room to fall."
    ),
    "Why: your glucose fell by {fall} in the last {minutes} minutes.": translatable(
        "Why: {patient}'s glucose fell by {fall} in the last {minutes} minutes."
    ),
    "You are back in range, but another low may come within 30 minutes.": translatable(
        "{patient} is back in range, but another low may come within 30 minutes."
    ),
    "You are ill: follow your sick-day plan.": translatable("{patient} is ill: follow their sick-day plan."),
    (
        "You log a dose with nearly every meal, so I write if none is logged 40 minutes after one. I see only what"
        " is logged."
    ): translatable(
        "A dose is logged with nearly every meal, so I write if none is logged 40 minutes after one. I see only "
        "what is logged."
    ),
    "You logged one with {dosed} of your last {meals} meals.": translatable(
        "One was logged with {dosed} of their last {meals} meals."
    ),
    "You were steady and in range, so I will wake you only if there are still none at {time}.": translatable(
        "{patient} was steady and in range, so I will wake you only if there are still none at {time}."
    ),
    "Your largest recent dose was {units}.": translatable("Their largest recent dose was {units}."),
    (
        "Your log shows {units} of active insulin and {grams} g of active carbs. With nothing active, the chance "
        "would be {chance}."
    ): translatable(
        "Their log shows {units} of active insulin and {grams} g of active carbs. With nothing active, the chance "
        "would be {chance}."
    ),
    "Your readings are dated {span} ahead: a clock is wrong. No alert can come from them.": translatable(
        "Their readings are dated {span} ahead: a clock is wrong. No alert can come from them."
    ),
    (
        "Your readings are dated {span} in the past: a clock is wrong, or they reach me late. No alert can come "
        "from them."
    ): translatable(
        "Their readings are dated {span} in the past: a clock is wrong, or they reach me late. No alert can come "
        "from them."
    ),
    "Your readings stayed above your high limit, which is now {high}.": translatable(
        "Their readings stayed above their high limit, which is now {high}."
    ),
    "Your readings were dated too far from the time at which they reached me.": translatable(
        "Their readings were dated too far from the time at which they reached me."
    ),
    "Your sensor's readings stopped reaching me. I say so once, and again when they return.": translatable(
        "Their sensor's readings stopped reaching me. I say so once, and again when they return."
    ),
    (
        "Test glucose and ketones now: illness or a failed pump can raise ketones within hours. Follow your "
        "sick-day or pump-failure plan, or call your care team. Nothing was logged."
    ): translatable(
        "Test glucose and ketones now: illness or a failed pump can raise ketones within hours. Follow their "
        "sick-day or pump-failure plan, or call their care team. Nothing was logged."
    ),
    (
        "The last reading was low. Treat it now with fast sugar, as your care plan says, and test again in 15 minutes."
    ): translatable(
        "The last reading was low. Treat it now with fast sugar, as their care plan says, and test again in 15 minutes."
    ),
}

# By the singular.
PLURALS = {
    "you were under {low} on {count} of the last {n} day that you tested": translatable_plural(
        "{patient} was under {low} on {count} of the last {n} day with a test",
        "{patient} was under {low} on {count} of the last {n} days with a test",
    ),
}
