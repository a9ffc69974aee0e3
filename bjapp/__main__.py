"""`python -m bjapp` is `bjstudio`, for a checkout that is not installed."""

from bjapp.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
