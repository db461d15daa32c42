"""A leg's turn-by-turn steps, in words."""

from routing.api.answer import Step

_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_TURNS = {
    "CONTINUE": "continue",
    "SLIGHTLY_LEFT": "bear left",
    "LEFT": "turn left",
    "HARD_LEFT": "turn sharp left",
    "SLIGHTLY_RIGHT": "bear right",
    "RIGHT": "turn right",
    "HARD_RIGHT": "turn sharp right",
    "UTURN_LEFT": "turn back",
    "UTURN_RIGHT": "turn back",
    "CIRCLE_CLOCKWISE": "take the roundabout",
    "CIRCLE_COUNTERCLOCKWISE": "take the roundabout",
    "STAIRS": "take the steps",
    "ELEVATOR": "take the lift",
}
_UNNAMED = {
    **dict.fromkeys(("footway", "path", "pedestrian"), "the path"),
    "cycleway": "the cycleway",
    "sidewalk": "the pavement",
    "crossing": "the crossing",
    "square": "the square",
    "platform": "the platform",
}


def direction(step: Step) -> str:
    turn = step["relativeDirection"]
    words = f"head {_COMPASS[round(step['heading'] / 45) % 8]}" if turn == "DEPART" else _TURNS[turn]
    if street := step["streetName"] or _UNNAMED.get(step["streetKind"]):
        words += f" on {street}"
    if step["distance"]:
        words += f", {length(step['distance'])}"
    if step.get("pushed"):
        words += ", pushing the bicycle"
    return words


def length(metres: int) -> str:
    return f"{metres} m" if metres < 1000 else f"{metres / 1000:.1f} km"
