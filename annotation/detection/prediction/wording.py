"""The methods paragraph and the citations that the prediction results share."""

from typing import Any

from analysis.agreement.methods import BAGHERI
from analysis.prediction import variants
from annotation.detection.prediction.inputs import Inputs

CITATIONS = (
    BAGHERI,
    "Schölkopf B, Smola AJ, Williamson RC, Bartlett PL. New support vector algorithms. "
    "Neural Comput 2000;12:1207–45.",
    "Zou H, Hastie T. Regularization and variable selection via the elastic net. "
    "J R Stat Soc B 2005;67:301–20.",
)
NRMSE_NOTE = (
    "NRMSE is the RMSE over the target's standard deviation: 0 is perfect, and about 1 is no "
    "better than always guessing the mean."
)


def variant_name(normalisation: str, inputs: str, wavelet: str) -> str:
    names = (variants.NORMALISATIONS[normalisation], variants.INPUTS[inputs])
    return f"{names[0].lower()}, {names[1].lower()} ({variants.WAVELETS[wavelet]})"


def methods(inputs: Inputs, options: dict[str, Any]) -> str:
    folds, patients = options["folds"], len(set(inputs.patients.tolist()))
    scheme = (
        f"{min(folds, patients)}-fold cross-validation that kept each patient's events together"
        if options["folds_by"] == "patient"
        else f"{folds}-fold cross-validation over events"
    )
    mixing = ", ".join(f"{value:g}" for value in options["mixing"])
    selection = "Features were selected by an elastic net with a tuned penalty and " + (
        f"a mixing value tuned among {mixing}. "
        if "," in mixing
        else f"a mixing value of {mixing}. "
    )
    return (
        "Following Bagheri et al. (2017), the EEG was resampled to 256 Hz, referred to the common "
        "average and high-passed at 0.5 Hz, and 0.5 s was cut around each event's peak at the "
        f"electrode where it was larger. {len(inputs.arrays['feature_names']):,} features of "
        "morphology, nonlinear energy, wavelets, band energy, spectrogram and electrode position "
        "were measured. The variant was "
        f"{variant_name(options['normalisation'], options['inputs'], options['wavelet'])}. "
        f"{selection if options['inputs'] == 'selected' else ''}"
        f"The mean and the standard deviation of the final scores were predicted by ν-support "
        f"vector regression (ν = {variants.NU}, radial kernel) in nested {scheme}. Scaling, "
        "selection and all tuning used only the training fold. Errors pool all held-out events."
    )
