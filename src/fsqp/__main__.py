import sys

from fsqp._cli import main

sys.exit(main())
