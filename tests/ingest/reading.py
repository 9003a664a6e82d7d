"""An export with its facts in words, which is how these tests state what they expect."""

from types import SimpleNamespace

from stackelberg.ingest import read_export
from stackelberg.ingest.words import reason_text, sentence
from stackelberg.scenario import Scenario

YEAR, MONTH = 365.25, 365.25 / 12


def scenario(time_unit="day", **catalog):
    return Scenario.from_dict(
        {
            "time_unit": time_unit,
            "times": {"supply": 30, "regular": 7, "emergency": 2},
            "costs": {"holding": 10, "waiting": 2000, "regular": 50, "emergency": 500},
            "game": {"retailer_share": 0.3},
            "retailers": [
                {"name": "big", "count": 3, "demand": 0.02},
                {"name": "small", "count": 7, "demand": 0.005},
            ],
            "catalog": {"holding_rate": 0.25, **catalog},
        }
    )


def read_parts(source, scenario, attributes=None):
    export = read_export(source, scenario, attributes)
    parts = []
    for part in export.records():
        fields = {name: getattr(part, name) for name in part.__match_args__ if name != "reasons"}
        fields = {name: value if value == value else None for name, value in fields.items()}
        parts.append(SimpleNamespace(**fields, reason="; ".join(map(reason_text, part.reasons))))
    return SimpleNamespace(
        export=export,
        parts=parts,
        yearly=[part.demand and round(YEAR * part.demand, 9) for part in parts],
        reasons=[part.reason for part in parts],
        notes=[sentence(note) for note in export.notes],
        warnings=[sentence(warning) for warning in export.warnings],
        said=" ".join(map(sentence, export.notes + export.warnings)),
    )


def figures(result):
    return [vars(part) | {"row": 0} for part in result.parts]
