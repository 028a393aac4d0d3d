from types import SimpleNamespace

from tuning.running import launch


def test_slow_updates_are_spaced_out_but_a_slow_first_one_delays_nothing(monkeypatch):
    clock, starts = SimpleNamespace(now=0), []
    monkeypatch.setattr(launch, "time", SimpleNamespace(monotonic=lambda: clock.now))

    def update():
        starts.append(clock.now)
        clock.now += 12

    mirroring = launch._Mirroring(update)
    while clock.now < 700:
        mirroring.now_and_then()
        mirroring.wait()
        clock.now += 1
    assert starts == [10, 70, 670]
