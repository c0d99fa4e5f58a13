"""The program, as `fuzzyvrp` and as `python -m verify`."""

from verify.siblings import drop_working_folder


def main() -> None:
    drop_working_folder()
    from verify.cli.app import run

    run()


if __name__ == "__main__":
    main()
