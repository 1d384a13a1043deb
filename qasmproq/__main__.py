"""`python -m qasmproq`"""

import sys

from qasmproq.cli.main import main

sys.exit(main())
