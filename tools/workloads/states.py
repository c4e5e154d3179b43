"""Saving and restoring a busy Commodore 64."""
from workloads import PROGRAMS, Bench, Runner, measure_in_turn


def measure(bench: Bench) -> None:
    def runner(what: str) -> Runner:
        timer = bench.beamtick.with_name("time_states")
        return Runner(what, lambda n: [timer, PROGRAMS / "c64.prg", what, n], 20000)

    print("A state of the Commodore 64")
    for what, (speed, _) in measure_in_turn([runner("save"), runner("restore")]).items():
        print(f"  {what:<38}{1e6 / speed:8.1f} microseconds", flush=True)
