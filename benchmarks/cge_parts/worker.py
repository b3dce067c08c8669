"""Keeps one program loaded, and times each call that arrives as a line of JSON."""

import json
import sys
import time
from importlib import import_module
from pathlib import Path

if __name__ == "__main__":
    program = import_module(f"with_{sys.argv[1]}").Program(Path(sys.argv[2]))
    print("ready", flush=True)
    for line in sys.stdin:
        method, *arguments = json.loads(line)
        clock, processor = time.perf_counter(), time.process_time()
        answer = getattr(program, method)(*arguments)
        taken = {"clock": time.perf_counter() - clock, "processor": time.process_time() - processor}
        print(json.dumps([taken, answer]), flush=True)
