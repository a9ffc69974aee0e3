"""Times the other libraries. Runs in their own environment, and answers in JSON.

python3 -m venv .peers && .peers/bin/pip install -r benchmarks/peers.txt
"""

import json
import subprocess
import sys
import time
from pathlib import Path


def ask(python, job, **details):
    """Run one of the jobs below under the peers' interpreter."""
    command = [python, "-W", "ignore", __file__, job]
    return json.loads(subprocess.check_output(command, input=json.dumps(details).encode()))


def peers_python():
    """Return the interpreter named on the command line, or the one in `.peers`."""
    return sys.argv[1] if len(sys.argv) > 1 else str(Path(".peers/bin/python").absolute())


def search(series, period, horizon):
    import numpy as np
    from statsforecast.models import AutoARIMA

    def forecast(values):
        AutoARIMA(season_length=period).forecast(np.array(values), horizon, level=[80, 95])

    forecast(series[0])
    start = time.perf_counter()
    for values in series:
        forecast(values)
    return (time.perf_counter() - start) / len(series)


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](**json.load(sys.stdin))))
