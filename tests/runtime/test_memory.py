import pytest

from fiberbench import InputError, generate, solve
from fiberbench.exact import sizes
from fiberbench.runtime.memory import free_memory

NEW = {"memory.max": "1000", "memory.current": "700", "memory.stat": "anon 600\ninactive_file 100"}
OLD = {"memory.limit_in_bytes": "1000", "memory.usage_in_bytes": "600"}


@pytest.mark.parametrize(
    ("membership", "groups"),
    [
        ("0::/", {"": NEW}),
        ("0::/batch/job", {"batch/job": {"memory.max": "max"}, "batch": NEW}),
        ("0::/batch/job", {"batch/job": NEW, "batch": {"memory.max": "9000"}}),
        ("5:cpu:/\n4:memory:/docker/unseen\n0::/", {"memory": OLD}),
    ],
)
def test_the_tightest_limit_of_a_control_group_counts(tmp_path, membership, groups):
    assert free_memory(tmp_path) > 10**6
    (tmp_path / "proc/self").mkdir(parents=True)
    (tmp_path / "proc/self/cgroup").write_text(membership)
    for group, files in groups.items():
        (folder := tmp_path / "sys/fs/cgroup" / group).mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            (folder / name).write_text(text + "\n")
    assert free_memory(tmp_path) == 400


def test_a_model_is_refused_by_that_limit(monkeypatch):
    monkeypatch.setattr(sizes, "free_memory", lambda: 400)
    with pytest.raises(InputError, match="memory"):
        solve(generate("gap"), "cpsat")
