"""A Timer B interrupt on every line of a busy Atari ST, beside Hatari."""
from workloads import DRAWING, PROGRAMS, Bench, Runner

PROGRAM = PROGRAMS / "atari-st.prg"
HATARI = ("hatari --tos none --machine st --cpu-exact on --compatible on --memsize 1 --sound off"
          " --fast-forward on --statusbar off --frameskips 0").split()


def hatari(label: str, *words: str) -> Runner:
    return Runner(f"Hatari, {label}", lambda n: [*HATARI, *words, "--run-vbls", n, PROGRAM], 3000)


def measure(bench: Bench) -> None:
    blind = hatari("not drawing", "--disable-video", "on", "--spec512", "0")
    drawing = hatari("drawing")
    bench.report("Atari ST", "frames/s", [
        blind,
        bench.board("not drawing", 10000, PROGRAM, "--no-summary", peer=blind),
        bench.board("with the table", 10000, PROGRAM, peer=blind),
        drawing,
        bench.board("drawing", 4000, PROGRAM, *DRAWING, peer=drawing)])
