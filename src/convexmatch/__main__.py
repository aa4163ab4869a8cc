"""Run the command as `python -m convexmatch`."""

from convexmatch.cli.main import run

if __name__ == "__main__":
    run()
