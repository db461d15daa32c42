"""What each release offered, so that later work can only add to it.

Each NAME.txt here is one release's list, and is never edited. At a release, add its list with

    python -m tests.released NAME

or, from another checkout of it, `python -m tests.released NAME --tree PATH`.
"""
