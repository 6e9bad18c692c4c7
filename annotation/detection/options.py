"""The options of this app's analyses: what is checked, and what the forms show."""

from typing import Any

from rest_framework import serializers

from analysis.prediction import variants
from analysis.spikes.detector import DEFAULT_THRESHOLD
from analysis.spikes.judging import TOLERANCE_S
from analysis.spikes.outside import MAX_CHANNEL_LENGTH
from analysis.spikes.similar import DEFAULT_SIMILARITY
from annotation.core.api import Number, Serializer, Time
from annotation.detection import access
from annotation.detection.models import FittedModel
from annotation.detection.plugins import BUILT_IN, describe_detector, offered_detectors

FOLDS_BY = {"patient": "Keep each patient whole", "event": "Per event, as in the paper"}
MAX_COMPARED = 8
MAX_EXAMPLES = 200
MAX_BOX_S = 2
MIN_SIMILARITY = 0.3
_ADVANCED = {"advanced": True}


def describe_model(model: FittedModel) -> str:
    target = variants.TARGETS[model.target].lower()
    when = f"{model.created_at:%d %b %Y, %H:%M}"
    return f"{model.study.name}: {target}, NRMSE {model.nrmse:.2f} ({when})"


def _model_choices(user: Any, **filters: str) -> list[tuple[str, str]]:
    if user is None:
        return []
    models = access.usable_models(user).filter(**filters).select_related("study").defer("document")
    return [(str(model.pk), describe_model(model)) for model in models]


class PredictionOptions(Serializer):
    normalisation = serializers.ChoiceField(list(variants.NORMALISATIONS.items()), default="local")
    inputs = serializers.ChoiceField(
        list(variants.INPUTS.items()),
        default="selected",
        help_text="A model is stored only for selected features.",
    )
    wavelet = serializers.ChoiceField(list(variants.WAVELETS.items()), default="centred")
    folds_by = serializers.ChoiceField(
        list(FOLDS_BY.items()), default="patient", label="Folds", style=_ADVANCED
    )
    folds = serializers.IntegerField(
        default=variants.FOLDS, min_value=2, max_value=20, label="Number of folds", style=_ADVANCED
    )
    mixing = serializers.ListField(
        child=Number(min_value=0.01, max_value=0.99),
        default=list(variants.MIXING),
        min_length=1,
        max_length=10,
        label="Mixing values",
        help_text="The elastic net's share of lasso. The best is chosen inside each fold.",
        style=_ADVANCED,
    )
    seed = serializers.IntegerField(
        required=False,
        min_value=0,
        max_value=2**31 - 1,
        help_text="For the folds and shifts. The study's own, if left empty.",
        style=_ADVANCED,
    )


class ComparisonOptions(PredictionOptions):
    """The table tries every variant, so the variant only concerns the top groups."""

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        for name in ("normalisation", "inputs", "wavelet"):
            fields[name].style = _ADVANCED
            fields[name].help_text = "For the models of the top groups."
        return fields


class ApplyOptions(Serializer):
    def get_fields(self) -> dict[str, Any]:
        choices = _model_choices(self.context.get("user"))
        help_text = "From any study whose scores you may see. Running a prediction stores one."
        unknown = {
            "invalid_choice": "There is no such model among those that you may use.",
            "required": "Choose one. Running “Predict the scores” in a study stores one.",
        }
        return {
            "model": serializers.ChoiceField(choices, help_text=help_text, error_messages=unknown)
        }


class DetectorOptions(Serializer):
    detector = serializers.CharField(default=BUILT_IN, help_text="A name from `detectors/`.")
    threshold = Number(
        default=DEFAULT_THRESHOLD,
        min_value=2,
        max_value=50,
        label="Least strength",
        help_text="It is not a probability. Lower finds more spikes and more false alarms.",
    )
    model = serializers.UUIDField(default=None, allow_null=True)

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        if "user" in self.context:
            offered = offered_detectors()
            fields["detector"] = serializers.ChoiceField(
                [(one.name, describe_detector(one)) for one in offered],
                default=BUILT_IN,
                help_text="A plug-in has its own threshold, and ignores the least strength.",
                style={"hidden": len(offered) == 1},
                error_messages={"invalid_choice": "No detector called “{input}” is installed."},
            )
            fields["model"] = serializers.ChoiceField(
                _model_choices(self.context["user"], target="mean"),
                default=None,
                allow_null=True,
                label="Rank by a model",
                help_text="Orders the candidates by the score that a panel would likely give.",
                error_messages={"invalid_choice": "You may use no such model of the mean score."},
            )
        return fields


class SimilarOptions(Serializer):
    threshold = Number(
        default=DEFAULT_SIMILARITY,
        min_value=MIN_SIMILARITY,
        max_value=1,
        label="Least similarity",
        help_text="Lower finds more discharges and more false alarms.",
    )


class ExampleBoxSerializer(Serializer):
    onset_s = Time(min_value=0, help_text="From the recording's first sample.")
    duration_s = Number(
        min_value=0,
        max_value=MAX_BOX_S,
        error_messages={"max_value": f"Box one discharge: at most {MAX_BOX_S} s."},
    )
    channel = serializers.CharField(default="", allow_blank=True, max_length=MAX_CHANNEL_LENGTH)


class ExamplesOptions(SimilarOptions):
    peaks_s = serializers.ListField(
        child=Time(min_value=0),
        default=list,
        max_length=MAX_EXAMPLES,
        help_text="The examples' times, each within 0.1 s of its peak.",
    )
    boxes = serializers.ListField(
        child=ExampleBoxSerializer(),
        default=list,
        max_length=MAX_EXAMPLES,
        help_text="Or a box around each example.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not attrs["peaks_s"] and not attrs["boxes"]:
            raise serializers.ValidationError("Give at least one example, in peaks_s or boxes.")
        return attrs


class EvaluationOptions(Serializer):
    tolerance_s = Number(
        default=TOLERANCE_S,
        min_value=0,
        max_value=2,
        label="Tolerance (s)",
        help_text="How far outside an event's box a detection may lie and still find it.",
    )

    include_dropped = serializers.BooleanField(
        default=False,
        label="Include dropped candidates",
        help_text="Judges the detector alone, as it was before anyone reviewed its candidates.",
    )

    def get_fields(self) -> dict[str, Any]:
        sets = list(access.sets_to_judge(self.context["study"], self.context.get("user")))
        choices = [(str(one.pk), f"{one.name} ({one.created_at:%d %b, %H:%M})") for one in sets]
        own = [one for one in sets if one.study_id]
        detection_sets = serializers.ListField(
            child=serializers.ChoiceField(choices),
            default=[str(one.pk) for one in (own or sets)[:MAX_COMPARED]],
            min_length=1,
            max_length=MAX_COMPARED,
            label="Detectors",
        )
        return {"detection_sets": detection_sets, **super().get_fields()}
