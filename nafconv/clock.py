"""The time that nafconv stamps on what it adds."""

import os
import time


def timestamp() -> str:
    """Now in UTC as an `xs:dateTime`, or the time in `SOURCE_DATE_EPOCH` where that is set."""
    epoch = os.environ.get("SOURCE_DATE_EPOCH", "")
    seconds = int(epoch) if epoch.isdecimal() else time.time()
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds))
