"""`python -m pyclust` is the `pyclust` command."""

import sys

from .cli import main

sys.exit(main())
