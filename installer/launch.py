"""Where the bundled program starts."""

import multiprocessing
import sys

from fertdesk.cli import main

# A plugin that uses multiprocessing starts this program again, which must then not open a window.
multiprocessing.freeze_support()

if sys.argv[1:2] == ["--self-test"]:
    from selftest import self_test

    sys.exit(self_test(*sys.argv[2:]))
sys.exit(main())
