"""docs/interrupt.md names functions that exist, quotes their code, and gives the trace's dots."""
import re

from support.command import ROOT, CommandTest

PAGE = (ROOT / "docs/interrupt.md").read_text("utf-8")


class Walk(CommandTest):
    def test_each_function_is_defined_in_the_file_that_is_named(self):
        named = re.findall(r"`(\w+)`\s+in\s+\[.*?\]\((.*?)\)", PAGE)
        self.assertGreater(len(named), 20)
        for function, path in named:
            source = (ROOT / "docs" / path).read_text("utf-8")
            self.assertTrue(re.search(rf"^\w.*\b{function}\([^;{{]*\)\n{{", source, re.M),
                            f"{path} does not define {function}")

    def test_the_quoted_entry_is_the_real_one(self):
        quoted, = re.findall(r"```c\n(.*?)```", PAGE, re.S)
        self.assertIn("".join(quoted.split()),
                      "".join((ROOT / "cpu68k/exceptions.h").read_text("utf-8").split()))

    def test_the_events_are_on_the_dots_in_its_table(self):
        rows = {event: int(dot) for dot, event in re.findall(r"^\| (\d+) \| `(\w+)` ", PAGE, re.M)}
        events = self.trace(ROOT / "docs/examples/atari-st/bars.prg", "--frames", 1)
        first = {event["event"]: event["dot"] for event in reversed(events)
                 if event["line"] == 213 and event.get("source") == "timer_b"}
        self.assertEqual(len(rows), 4)
        self.assertEqual(rows, {event: first[event] for event in rows})
