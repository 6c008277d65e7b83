import sys

from otdid.cli import main

sys.exit(main())
