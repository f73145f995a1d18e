"""windIO's wake models, and ours."""

from typing import Any

from optlayout.errors import InputError
from optlayout.formats.document import plain_key
from optlayout.formats.windio.parts import Part
from optlayout.model.wakes import Gaussian

WAKE_MODELS = {"Jensen": "jensen", "Bastankhah2014": "iea37-gaussian"}  # Jensen runs in place of any other
_IEA37_CEPS = 0.25  # at a Ct of 8/9, this makes Bastankhah's wake start at σ = D / √8
_DEFAULT_DECAY = 0.04  # windIO's own default for k_a
# Further choices of a windIO analysis, and what each is here.
_FIXED_CHOICES = {
    ("superposition_model", "ws_superposition"): "Squared",
    ("axial_induction_model",): "1D",
    ("rotor_averaging", "wake_averaging"): "grid",
    ("blockage_model", "name"): "None",
}


def read_wake(attributes: Part, turbulence: Part, assumptions: list[str]) -> dict[str, Any]:
    analysis = attributes["analysis"] or attributes["analyses"]
    model = analysis["wind_deficit_model"] or analysis["wake_model"]
    name, expansion = model["name"].text(), model["wake_expansion_coefficient"]
    ours = next((ours for theirs, ours in WAKE_MODELS.items() if plain_key(theirs) == plain_key(name)), None)
    for keys, fixed in _FIXED_CHOICES.items():
        choice = analysis[keys[0]] if len(keys) == 1 else analysis[keys[0]][keys[1]]
        if choice and plain_key(choice.text()) != plain_key(fixed):
            assumptions.append(f"The file's {'.'.join(keys)} is {choice.text()}, which we lack; {fixed} ran.")
    if ours not in (None, "jensen"):
        decay = expansion["k_a"].number_or(Gaussian.decay)
        assumptions.append(
            f"The file asks for {name}; IEA Task 37's simpler form of it ran, with a decay of {decay:g}."
        )
        return {"model": ours, "decay": decay}
    decay = _DEFAULT_DECAY
    if ours is None:
        asked = f"asks for the wake model {name}, which we lack" if name else "names no wake model"
        assumptions.append(f"The file {asked}; Jensen's ran, with a decay of {decay:g}.")
    elif expansion["k_a"] or expansion["k_b"]:
        decay = expansion["k_a"].number_or(decay)
        if per_intensity := expansion["k_b"].number_or(0.0):
            intensity = turbulence.mean()
            decay += per_intensity * intensity
            assumptions.append(
                f"Jensen's decay is {decay:.4g} everywhere, from the mean turbulence intensity of {intensity:.3g}."
            )
    else:
        assumptions.append(f"The file gives Jensen's wake no decay; windIO's default, {decay:g}, ran.")
    return {"model": "jensen", "decay": decay}


def wake_analysis(wake: dict[str, Any]) -> dict[str, Any]:
    """windIO's `analysis` for a case's `wake` block."""
    if wake["model"] not in WAKE_MODELS.values():
        raise InputError(
            f"wake.model: windIO has nothing like `{wake['model']}`; use `jensen`, or export CSV"
        )
    model: dict[str, Any] = {
        "name": next(name for name, ours in WAKE_MODELS.items() if ours == wake["model"])
    }
    if wake["model"] == Gaussian.name:
        model["ceps"] = _IEA37_CEPS
    if "decay" in wake:
        model["wake_expansion_coefficient"] = {"k_a": wake["decay"], "k_b": 0.0}
    return {
        "wind_deficit_model": model,
        "axial_induction_model": "1D",
        "superposition_model": {"ws_superposition": "Squared"},
    }
