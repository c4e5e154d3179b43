"""usage: tour.py PROGRAM. Runs it for 50 frames, twice, and says what happened."""
import sys

import beamtick

with beamtick.Machine(sys.argv[1]) as machine:
    start = machine.save()
    handlers = [event for event in machine.events(frames=50) if event.kind == "handler"]
    print(len(handlers), "handlers; the last on line", handlers[-1].line)
    print("vectors:", machine.read(0, 8).hex(), "picture:", machine.picture().width)
    machine.restore(start)
    machine.run(frames=50)
    print(machine.state_hash)
