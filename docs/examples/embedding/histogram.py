"""usage: histogram.py PROGRAM SOURCE PICTURE. Plots how late a source's handler starts."""
import sys
from collections import Counter

import beamtick
from matplotlib import pyplot

program, source, picture = sys.argv[1:]
machine = beamtick.Machine(program, draw=False)
latencies: Counter[int] = Counter()
fired = None
for event in machine.events(frames=50, kinds=["fired", "handler"]):
    if event.name == source and event.kind == "fired":
        fired = event.tick
    elif event.name == source and fired is not None:
        latencies[(event.tick - fired) // machine.cpu_ticks] += 1
if not latencies:
    sys.exit(f"no source named {source} was taken")

print(f"{sum(latencies.values())} interrupts, {min(latencies)} to {max(latencies)} clocks late")
pyplot.figure(figsize=(7, 3), layout="tight")
pyplot.bar(list(latencies), list(latencies.values()))
pyplot.title(f"{source} on {machine.name}")
pyplot.xlabel("CPU clocks from firing to the handler")
pyplot.ylabel("interrupts")
pyplot.savefig(picture)
