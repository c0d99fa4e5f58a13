"""The program, as `python -m fuzzyvrp`."""

from verify.__main__ import main

if __name__ == "__main__":
    main()
