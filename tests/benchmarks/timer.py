"""Times one solve for each line of JSON on its input. `against` runs it as a script, once for each version of louq.

It uses the public names alone, which every version has.
"""

import json
import sys
import time

import louq_core


def main():
    print(json.dumps(louq_core.__file__), flush=True)
    for line in sys.stdin:
        request = json.loads(line)
        problem = louq_core.Problem(**request["problem"])
        start = time.process_time()
        result = louq_core.bound(problem, **request["options"])
        seconds = time.process_time() - start
        answer = {"seconds": seconds, "gap": result.proved - result.attained, "status": result.status}
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
