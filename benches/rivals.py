"""Times myod beside LibEMG and NeuroKit2, taking turns so that both meet the same machine.

rivals.py CONTROL_BENCHMARK MYOCTL
"""

import importlib
import importlib.util
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

import neurokit2
import numpy as np
from scipy.io import wavfile

RATE_HZ = 1000
ROUNDS = 7
HOUR_S = 3600


def run(*words: object) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        list(map(str, words)), capture_output=True, text=True, check=True
    )


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def in_turns(*timers: Callable[[], float]) -> list[float]:
    """The median of each. A turn is the better of two runs, as fresh memory is slow."""
    rounds = [[min(timer(), timer()) for timer in timers] for _ in range(ROUNDS)]
    return [statistics.median(times) for times in zip(*rounds)]


def libemg(part: str) -> ModuleType:
    """One module, without the package's own start-up, which imports its devices and windows."""
    spec = importlib.util.find_spec("libemg")
    assert spec, "LibEMG is not installed"
    sys.modules.setdefault("libemg", importlib.util.module_from_spec(spec))
    return importlib.import_module(f"libemg.{part}")


def pattern_decision(control: str) -> None:
    """LibEMG gets windows of 200 ms of noise; its cost does not depend on the samples."""
    random = np.random.default_rng(1)
    labels = np.arange(500) % 5
    windows = (
        random.normal(size=(500, 4, 200)) * random.uniform(0.2, 1, (5, 4, 1))[labels]
    )
    extractor = libemg("feature_extractor").FeatureExtractor()
    classifier = libemg("emg_predictor").EMGClassifier("LDA")
    features = extractor.extract_feature_group("HTD", windows)
    classifier.fit({"training_features": features, "training_labels": labels})

    def decide(at: int) -> float:
        window = windows[at : at + 1]
        return seconds(
            lambda: classifier.run(extractor.extract_feature_group("HTD", window))
        )

    ours, theirs = in_turns(
        lambda: float(run(control, "decision").stdout),
        lambda: statistics.median(map(decide, range(500))),
    )
    print(
        f"pattern decision: {ours * 1e6:.1f} µs, LibEMG {theirs * 1e6:.0f} µs: {theirs / ours:.1f} times quicker"
    )


def replay(myoctl: str, folder: Path) -> None:
    minutes, profile = folder / "minutes.csv", folder / "p.toml"
    run(
        myoctl, "synth", "--sensor", "raw", "--duration", HOUR_S // 10, "--out", minutes
    )
    run(
        myoctl,
        "calibrate",
        "--from",
        minutes,
        "--sensor",
        "raw",
        "--mode",
        "proportional",
        "--profile",
        profile,
    )
    rows = (
        line.split(",")
        for line in minutes.read_text().splitlines()
        if line[:1].isdigit()
    )
    hour = np.tile(np.array([row[1] for row in rows], np.float32), 10)
    assert len(hour) == HOUR_S * RATE_HZ
    wavfile.write(folder / "1.wav", RATE_HZ, hour)
    wavfile.write(folder / "10.wav", RATE_HZ, np.tile(hour, 10))
    peaks_kib = {}

    def replay_s(hours: int) -> float:
        def work() -> None:
            done = run(
                "/usr/bin/time",
                "-f",
                "%M",
                myoctl,
                "replay",
                folder / f"{hours}.wav",
                "--profile",
                profile,
            )
            peaks_kib[hours] = int(done.stderr.split()[-1])

        return seconds(work)

    samples = hour.astype(float)
    ours, theirs, tenfold = in_turns(
        lambda: replay_s(1),
        lambda: seconds(
            lambda: neurokit2.emg_amplitude(
                neurokit2.emg_clean(samples, sampling_rate=RATE_HZ)
            )
        ),
        lambda: replay_s(10),
    )
    print(
        f"replay of an hour: {ours:.3f} s, NeuroKit2 {theirs:.3f} s: {ours / theirs:.2f} of its time"
    )
    print(
        f"replay of ten hours: {tenfold / ours:.1f} times the time, {peaks_kib[10]} KiB against {peaks_kib[1]} KiB"
    )


def main() -> None:
    control, myoctl = sys.argv[1:]
    pattern_decision(control)
    with tempfile.TemporaryDirectory() as folder:
        replay(myoctl, Path(folder))


if __name__ == "__main__":
    main()
