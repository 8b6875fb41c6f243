import os

import pytest

from cadconv import machine

GIB = 1 << 30
MEMINFO = {"proc/meminfo": f"MemTotal: {16 << 20} kB\nMemAvailable:   {6 << 20} kB\n"}


@pytest.mark.parametrize(
    ("files", "cores", "memory"),
    [
        ({}, 16, 6 * GIB),
        ({"cpu.max": "max 100000", "memory.max": "max"}, 16, 6 * GIB),
        ({"cpu.max": "250000 100000", "memory.max": f"{2 * GIB}"}, 3, 2 * GIB),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 16, 6 * GIB),
        ({"cpu/cpu.cfs_quota_us": "400000", "cpu/cpu.cfs_period_us": "100000"}, 4, 6 * GIB),
        ({"memory/memory.limit_in_bytes": f"{GIB}"}, 16, GIB),
    ],
)
def test_a_containers_limits_count(tmp_path, monkeypatch, files, cores, memory):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(16), raising=False)
    for name, text in (MEMINFO | {f"sys/fs/cgroup/{name}": text for name, text in files.items()}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert (machine.cores(tmp_path), machine.free_memory(tmp_path)) == (cores, memory)
