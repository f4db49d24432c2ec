"""`python -m nestloc`."""

from nestloc.cli.main import main

if __name__ == "__main__":
    main()
