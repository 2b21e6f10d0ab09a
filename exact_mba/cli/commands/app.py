"""exact_mba app"""

import argparse

from exact_mba.base.errors import InputError
from exact_mba.base.progress import Progress
from exact_mba.cli.main import main
from exact_mba.cli.terminal import WATCHER, tell

SUMMARY = "open a page in your browser, to run a sale or check a record without typing commands"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=int, default=0, metavar="N", help="listen here (default: any free port)"
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the page's address")


def run(args: argparse.Namespace) -> int:
    import threading
    import webbrowser

    from exact_mba.app.server import serving

    if not 0 <= args.port < 2**16:
        raise InputError(f"--port is {args.port}, but must be from 0 to 65535")
    with serving(args.port, run_watched) as server:
        tell("The page is at this address, for you alone. Keep this window open; Ctrl-C ends it.")
        print(server.address, flush=True)
        if not args.no_browser:
            # Starting a browser may not return until that is closed.
            threading.Thread(target=webbrowser.open, args=[server.invitation], daemon=True).start()
        server.wait()
    tell("The page is closed, and its copies of your files are deleted.")
    return 0


def run_watched(argv: list[str], progress: Progress) -> int:
    WATCHER.set(progress)
    return main(argv)
