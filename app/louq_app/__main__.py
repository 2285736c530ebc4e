"""`python -m louq_app` is `louq`."""

from louq_app.cli import main

if __name__ == "__main__":
    main()
