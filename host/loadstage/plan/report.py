"""A plan's [report]: whose report it is, and in which language and units."""

from pydantic import ConfigDict, Field, field_validator

from loadstage.errors import Invalid, suggestion
from loadstage.messages import Reader, say
from loadstage.messages.catalogues import languages
from loadstage.plan import units
from loadstage.plan.fields import Table

_SHOWN = (units.FORCE, units.LENGTH, units.STRESS)


class ReportSettings(Table):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    company: str = Field(default="", max_length=200)
    project: str = Field(default="", max_length=200)
    logo: str = ""
    language: str = "en"
    units: str = ""

    def reader(self, typeset: bool = True) -> Reader:
        return Reader(self.language, chosen_units(self.units), typeset)

    @field_validator("language")
    @classmethod
    def _known_language(cls, language: str) -> str:
        if language not in languages():
            raise Invalid(
                say("language-unknown", language=language, advice=suggestion(language, languages()))
            )
        return language

    @field_validator("units")
    @classmethod
    def _known_units(cls, text: str) -> str:
        chosen_units(text)
        return text


def chosen_units(text: str) -> dict[str, tuple[str, float]]:
    """From a list such as "kip, in": the name and size of what stands for kN, mm or MPa."""
    chosen: dict[str, tuple[str, float]] = {}
    for name in filter(None, map(str.strip, text.split(","))):
        dimension = next((each for each in _SHOWN if each.factor(name)), None)
        if dimension is None:
            raise Invalid(say("units-unknown", name=name))
        if dimension.unit in chosen:
            other = chosen[dimension.unit][0]
            raise Invalid(say("units-twice", other=other, name=name, dimension=dimension.name))
        size = dimension.factor(name) or 1.0
        spelled = (known for known in dimension.units if known.lower() == name.lower())
        chosen[dimension.unit] = (next(spelled, name), size)
    return chosen
