"""Spanish."""

from bot.wording.languages.language import Language, Vocabulary

SPANISH = Language(
    name="Español",
    plural_forms="nplurals=2; plural=(n != 1);",
    common_zones=(
        "Europe/Madrid",
        "Atlantic/Canary",
        "America/Mexico_City",
        "America/Bogota",
        "America/Lima",
        "America/Santiago",
        "America/Argentina/Buenos_Aires",
        "America/New_York",
    ),
    country_aliases={"eeuu": "US"},
    vocabulary=Vocabulary(
        grams="gramos?",
        servings="raciones|racion|r",
        insulin_units="ud|uds|unidades|unidad",
        carbs="carbohidratos?|hidratos|carbos|hc",
        rapid_insulin="rapid[ao]|bolo|correccion",
        long_insulin="lenta|prolongada|glargina",
        glucose="glucosa|glucemia|capilar",
        morning_meals="desayuno",
        later_meals="comida|almuerzo|merienda|cena",
        untimed_meals="",
        days="dias?",
        hours="horas?",
        minutes="minutos?",
        half_an_hour="media hora",
        one_hour="una hora",
        ago=r"\bhace {span}\b",
        from_now=r"\b(?:en|dentro de) {span}\b",
        at="a las?",
        yesterday="ayer",
        time_words=(
            "hace|ayer|anteayer|anoche|manana|tarde|noche|mediodia|horas?|minutos?|rato"
            "|lunes|martes|miercoles|jueves|viernes|sabado|domingo"
        ),
        conjunctions="y",
        doubt=r"no|si|debo|olvid\w*|borra\w*",
        from_to="de|a",
        off="ninguna|ninguno|nunca",
    ),
)
