"""Entry point of ``python -m fertdesk``."""

from fertdesk.cli import main

raise SystemExit(main())
