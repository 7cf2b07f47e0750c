"""``python -m fasopt``."""

from fasopt.cli import main

if __name__ == "__main__":
    main()
