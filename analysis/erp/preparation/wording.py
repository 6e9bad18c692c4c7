"""The preparation in words, for a paper's methods section."""

from collections.abc import Callable

from analysis.erp.preparation.settings import Settings


def describe(settings: Settings, spell: Callable[[str], str] = str) -> str:
    sentences = [
        _filters(settings),
        f"The data were resampled to {settings.resample_hz:g} Hz." if settings.resample_hz else "",
        _reference(settings, spell),
        _epochs(settings),
        _ica(settings),
        _rules(settings),
    ]
    return " ".join(sentence for sentence in sentences if sentence)


def _ms(seconds: float) -> str:
    return f"{seconds * 1000:g}".replace("-", "\N{MINUS SIGN}")


def _filters(settings: Settings) -> str:
    edges = {
        "high-pass": settings.high_pass_hz,
        "low-pass": settings.low_pass_hz,
        "notch": settings.notch_hz,
    }
    used = ", ".join(f"{name} {edge_hz:g} Hz" for name, edge_hz in edges.items() if edge_hz)
    if not used:
        return "The EEG was not filtered."
    kind = "FIR" if settings.filter_kind == "fir" else "Butterworth, 48 dB/octave"
    return f"The EEG was filtered without phase shift ({kind}; {used})."


def _reference(settings: Settings, spell: Callable[[str], str]) -> str:
    if settings.reference == "recorded":
        return "The recording's reference was kept."
    target = {
        "mastoids": "the linked mastoids or ears",
        "average": "the average of the scalp electrodes",
        "electrodes": " and ".join(map(spell, settings.reference_electrodes)),
    }[settings.reference]
    return f"It was re-referenced to {target}."


def _epochs(settings: Settings) -> str:
    span = f"Epochs ran from {_ms(settings.start_s)} to {_ms(settings.stop_s)} ms"
    if settings.baseline is None:
        return f"{span}, without baseline correction."
    start_s, stop_s = settings.baseline
    return f"{span}, with the mean of {_ms(start_s)} to {_ms(stop_s)} ms as baseline."


def _ica(settings: Settings) -> str:
    if settings.ica == "off":
        return ""
    return (
        "Each subject's epochs were decomposed by extended Infomax ICA "
        f"(up to {settings.ica_components} components)."
    )


def _rules(settings: Settings) -> str:
    rules = []
    if settings.max_amplitude_uv:
        rules.append(f"an amplitude beyond ±{settings.max_amplitude_uv:g} µV")
    if settings.max_step_uv:
        rules.append(
            f"a step of more than {settings.max_step_uv:g} µV between samples "
            f"(margin {_ms(settings.step_margin_s)} ms)"
        )
    margin = f"(margin {_ms(settings.range_margin_s)} ms)"
    if settings.max_range_uv:
        window = _ms(settings.range_window_s)
        rules.append(f"a range above {settings.max_range_uv:g} µV in {window} ms {margin}")
    if settings.min_range_uv:
        window = _ms(settings.flat_window_s)
        rules.append(f"a range below {settings.min_range_uv:g} µV in {window} ms {margin}")
    if not rules:
        return ""
    return f"Trials were dropped where a scalp electrode showed {', or '.join(rules)}."
