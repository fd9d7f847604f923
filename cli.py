"""Run the command line from a checkout: `python cli.py submit sim.yaml`."""

from lassodist.cli import main

if __name__ == "__main__":
    main()
