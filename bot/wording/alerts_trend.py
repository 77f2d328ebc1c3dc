"""How fast glucose is changing, in a word or two."""

from bot.wording.localizer import Localizer

STEADY_MG_DL_PER_MINUTE = 0.5
FAST_MG_DL_PER_MINUTE = 2


def trend(localizer: Localizer, mg_dl_per_minute: float) -> str:
    if abs(mg_dl_per_minute) < STEADY_MG_DL_PER_MINUTE:
        return localizer.say("steady")
    if abs(mg_dl_per_minute) < FAST_MG_DL_PER_MINUTE:
        return localizer.say("rising") if mg_dl_per_minute > 0 else localizer.say("falling")
    return localizer.say("rising fast") if mg_dl_per_minute > 0 else localizer.say("falling fast")
