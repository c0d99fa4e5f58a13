"""The program, as `fuzzyvrp` and as `python -m verify`."""

from verify.import_path import drop_working_folder


def main() -> None:
    drop_working_folder()
    try:
        from verify.cli.app import run
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    run()


if __name__ == "__main__":
    main()
