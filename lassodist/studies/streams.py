"""Random streams that depend on labels alone. This is part of the store format."""

import hashlib

import numpy as np

STUDY, PILOT = 0, 1


def stream(
    seed: int, kind: str, n: int, size: int, replication: int, purpose: int = STUDY
) -> np.random.Generator:
    """The generator of one replication. `size` is p_x, or the spectrum's s."""
    kind_number = int.from_bytes(hashlib.sha256(kind.encode()).digest()[:4], "little")
    sequence = np.random.SeedSequence(seed, spawn_key=(kind_number, n, size, purpose, replication))
    return np.random.Generator(np.random.SFC64(sequence))
