"""A simulated ERP session as an EDF+ file, for tests that go through a real server."""

import edfio

from analysis.simulate.erp_session import simulate_session


def simulated_session_edf(folder, subject, stimuli, rate_hz=200):
    """Its events are "weak" and "strong" in turn."""
    session = simulate_session(subject, stimuli=stimuli, rate_hz=rate_hz)
    signals = [
        edfio.EdfSignal(signal_uv, rate_hz, label=label, physical_dimension="uV")
        for label, signal_uv in zip(session.labels, session.signals_uv, strict=True)
    ]
    notes = [
        edfio.EdfAnnotation(onset_s, None, "strong" if number % 2 else "weak")
        for number, onset_s in enumerate(session.onsets_s.tolist())
    ]
    path = folder / f"simulated-session-{subject}.edf"
    edfio.Edf(signals, annotations=notes).write(path)
    return path
