"""The real command line, with a self-test several times a second."""

from glycast.cli import main
from glycast.runtime import self_test

if __name__ == "__main__":
    self_test.EVERY_SECONDS = self_test.RETRY_SECONDS = 0.3
    main()
