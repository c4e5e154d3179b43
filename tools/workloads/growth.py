"""Ten times the frames must take ten times as long, and no more memory."""
from workloads import PROGRAMS, Bench, run_once

RUNS = (("atari-st", "atari-st.prg"), ("megadrive", "megadrive.bin"), ("neogeo", "neogeo.bin"),
        ("c64", "c64.prg"), ("ps1", "ps1.exe"))


def measure(bench: Bench) -> None:
    print("From 10,000 to 100,000 frames")
    for machine, program in RUNS:
        words = ["--machine", machine] + ["--firmware"] * (machine == "neogeo")
        command = bench.board(machine, 0, *words, PROGRAMS / program).command
        short, long = run_once(command(10000)), run_once(command(100000))
        print(f"  {machine:<38}{long[0] / short[0]:8.1f} x the time"
              f"{short[1]:7.1f} MB, then {long[1]:.1f}", flush=True)
