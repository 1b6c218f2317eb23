"""`python -m hcoda.cli`, for where the `hcoda` script is not on the PATH."""

import sys

from hcoda.cli import main

sys.exit(main())
