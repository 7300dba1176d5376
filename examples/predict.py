"""Computes a run's predictions again from its model.json, and compares them.

    python3 predict.py RESULT_FOLDER DATA.csv
"""

import csv, json, math, sys
from typing import NotRequired, TypedDict

class Feature(TypedDict):
    column: str
    equals: NotRequired[str]
    subtract: float
    multiply: float

class Model(TypedDict):
    problem: str
    classes: NotRequired[list[str]]
    hidden: NotRequired[int]
    features: list[Feature]
    intercept: bool
    unit_rows: bool
    x: list[float]

def scaled(model: Model, row: dict[str, str]) -> list[float]:
    a: list[float] = []
    for f in model["features"]:
        cell = row[f["column"]].strip()
        value = float(cell == f["equals"]) if "equals" in f else float(cell)
        a.append((value - f["subtract"]) * f["multiply"])
    a += [1.0] if model["intercept"] else []
    norm = max(1.0, math.hypot(*a)) if model["unit_rows"] else 1.0
    return [v / norm for v in a]

def dot(x: list[float], a: list[float]) -> float:
    return sum(w * v for w, v in zip(x, a))

def layer(x: list[float], a: list[float]) -> list[float]:
    """x holds each unit's weights, and then its bias."""
    width = len(a) + 1
    return [dot(x[k : k + width], a + [1.0]) for k in range(0, len(x), width)]

def predict(model: Model, row: dict[str, str]) -> str | float:
    a, x = scaled(model, row), model["x"]
    if "classes" not in model:
        return dot(x, a)
    if model["problem"] not in ("softmax", "mlp"):
        return model["classes"][dot(x, a) > 0]
    if "hidden" in model:
        first = model["hidden"] * (len(a) + 1)
        a, x = [max(z, 0.0) for z in layer(x[:first], a)], x[first:]
    scores = layer(x, a)
    return model["classes"][scores.index(max(scores))]

folder, path = sys.argv[1:]
with open(f"{folder}/model.json", encoding="utf-8") as file:
    model: Model = json.load(file)
with open(path, newline="", encoding="utf-8-sig") as file:
    reader = csv.DictReader(file)
    rows = {reader.line_num: row for row in reader}
with open(f"{folder}/predictions.csv", newline="", encoding="utf-8") as file:
    saved = list(csv.DictReader(file))
agree = 0
for line in saved:
    mine, theirs = predict(model, rows[int(line["line"])]), line["predicted"]
    agree += theirs in (mine, "'" + mine) if isinstance(mine, str) else math.isclose(mine, float(theirs), abs_tol=1e-9)
print(f"{agree} of {len(saved)} predictions agree")
