"""``python -m equilibrium`` is the ``sectoral`` command."""

from _sectoral import main

if __name__ == "__main__":
    main()
