"""Small EGI, Curry, GDF and ANT files at 100 Hz. Rows are channels × samples.

Each header names the person `CANARY`, where the format has a place for one.
"""

import ctypes
import struct
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from tests.support.eeg_files import LABELS

CANARY = "Canary_Zq7"


def egi_raw(rows, events=(), *, version=4, bits=0, range_uv=0):
    """`events` are (first sample, samples, code of four letters)."""
    codes = sorted({code for *_, code in events})
    lines = np.zeros((len(codes), rows.shape[1]))
    for first, length, code in events:
        lines[codes.index(code), first : first + length] = 1
    header = struct.pack(">i6hi", version, 2020, 1, 1, 12, 0, 0, 0)
    header += struct.pack(">5hih", 100, len(rows), 1, bits, range_uv, rows.shape[1], len(codes))
    frames = np.vstack([rows, lines]).astype(">i2" if version == 2 else ">f4")
    return {"rec.raw": header + "".join(codes).encode() + frames.tobytes("F")}


def write_mff(path, parts_uv, pause_s=0.0, events=()):
    """Parts of 33 channels with a pause between them. `events` are (seconds, code, keys)."""
    import mffpy
    from mffpy.bin_writer import BinWriter

    started = datetime(2020, 1, 1, 12, 0, 0, 1000, tzinfo=UTC)
    samples = BinWriter(sampling_rate=100)
    for index, part in enumerate(parts_uv):
        samples.add_block(part.astype(np.float32), round(pause_s * 1e6) if index else None)
    writer = mffpy.Writer(str(path))
    writer.addxml("fileInfo", recordTime=started)
    writer.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    writer.addbin(samples)
    writer.write()
    listed = ""
    for seconds, code, keys in events:
        pairs = ""
        for name, value in keys.items():
            kind = "string" if isinstance(value, str) else "short"
            pairs += f'<key><keyCode>{name}</keyCode><data dataType="{kind}">{value}</data></key>'
        listed += (
            f"<event><beginTime>{(started + timedelta(seconds=seconds)).isoformat()}</beginTime>"
            f"<duration>1000</duration><code>{code}</code><keys>{pairs}</keys></event>"
        )
    (path / "Events_ECI.xml").write_text(
        '<eventTrack xmlns="http://www.egi.com/event_mff"><name>ECI</name>'
        f"<trackType>STIM</trackType>{listed}</eventTrack>"
    )
    (path / "subject.xml").write_text(f"<patient>{CANARY}</patient>")
    return path


def _curry_list(name, lines):
    body = "".join(f"{line}\n" for line in lines)
    return f"\n{name} START\n{name} END\n{name} START_LIST\n{body}{name} END_LIST\n"


def curry(rows, events=(), *, unit="uV", version=8, **fields):
    """`events` are (sample, code, remark). `fields` replace those of the header."""
    fields = {
        "DataByteOrder": "INTEL",
        "DataSampOrder": "SAMP",
        "AmplifierInfo": "",
        "Comments": CANARY,
        "FileVersion": 800,
        "DataFormat": 6,
        "NumSamples": rows.shape[1],
        "NumTrials": 1,
        "NumChannels": len(rows),
        **{"StartYear": 2020, "StartMonth": 1, "StartDay": 1},
        **dict.fromkeys(("StartHour", "StartMin", "StartSec", "StartMillisec"), 0),
        "SampleTimeUsec": 10_000,
        "SampleFreqHz": 100,
    } | fields
    header = "".join(f"\t{name} = {value}\n" for name, value in fields.items())
    header = f"DATA_PARAMETERS START\n{header}DATA_PARAMETERS END\nDEVICE_PARAMETERS START\n"
    header += f"\tDataUnit = {unit}\n\tNumChanThisGroup = {len(rows)}\nDEVICE_PARAMETERS END\n"
    places = [f"{10 * n} {n * n} 90" for n in range(len(rows))]
    labels = _curry_list("LABELS", LABELS) + _curry_list("SENSORS", places)
    numbers = [f"{at} 0 {code} -1 {at} {at} 0 0 0 0 0" for at, code, _ in events]
    table = _curry_list("NUMBER_LIST", numbers) + _curry_list("REMARK_LIST", [e[2] for e in events])
    data = rows.astype("<f4").tobytes("F")
    if version == 7:
        texts = {"rec.dap": header, "rec.rs3": labels, "rec.cef": table}
        return {name: words.encode() for name, words in texts.items()} | {"rec.dat": data}
    return {
        "rec.cdt": data,
        "rec.cdt.dpa": (header + labels).encode(),
        "rec.cdt.cef": table.encode(),
    }


def gdf(rows, events=(), *, unit=4275, event_rate_hz=100):
    """GDF 2.10 in which a stored step is 0.1 of the unit. `events` are (position from 0, code)."""
    count, records = len(rows), rows.shape[1] // 100
    head = bytearray(256)
    head[:74] = f"GDF 2.10X {CANARY}".encode().ljust(74)
    struct.pack_into("<H", head, 184, count + 1)
    struct.pack_into("<qIIH", head, 236, records, 1, 1, count)

    def each(dtype, value):
        return np.full(count, value, dtype).tobytes()

    head += b"".join(label.encode().ljust(16) for label in LABELS) + bytes(86 * count)
    head += each("<u2", unit) + b"".join(each("<f8", end) for end in (-3e3, 3e3, -3e4, 3e4))
    head += bytes(80 * count) + each("<i4", 100) + each("<i4", 3) + bytes(32 * count)
    data = rows.reshape(count, records, 100).transpose(1, 0, 2).astype("<i2").tobytes()
    table = struct.pack("<If", 1 | len(events) << 8, event_rate_hz)
    table += b"".join(struct.pack("<I", at + 1) for at, _ in events)
    table += b"".join(struct.pack("<H", code) for _, code in events)
    return {"rec.gdf": bytes(head) + data + table}


def write_ant(path, rows_uv, events=(), reference="CPz"):
    """With the maker's own library, which antio ships. `events` are (sample, code)."""
    import antio.libeep

    library = ctypes.CDLL(str(next(Path(antio.libeep.__file__).parent.glob("libEep*"))))
    channels = library.libeep_create_channel_info()
    for label in LABELS:
        library.libeep_add_channel(channels, label.encode(), reference.encode(), b"uV")
    file = library.libeep_write_cnt(str(path).encode(), 100, channels, 1)
    person = library.libeep_create_recinfo()
    library.libeep_set_patient_name(person, CANARY.encode())
    library.libeep_set_start_time(person, ctypes.c_int64(1_577_880_000))
    library.libeep_add_recording_info(file, person)
    library.libeep_add_samples(file, rows_uv.astype("<f4").tobytes("F"), rows_uv.shape[1])
    for sample, code in events:
        library.libeep_add_trigger(file, ctypes.c_uint64(sample), str(code).encode())
    library.libeep_close(file)
    return path
