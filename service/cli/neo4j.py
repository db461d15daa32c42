"""A local Neo4j."""

from typing import Annotated

import typer

from service.cli.parser import App
from service.cli.terminal import out, progress_bar

app = App(no_args_is_help=True, help="Run a local Neo4j. It needs Java and Maven, and no Docker.")

PortOption = Annotated[int, typer.Option(min=1, max=65535, help="The Bolt port, on 127.0.0.1.")]


@app.command()
def start(
    port: PortOption = 7687,
    heap: Annotated[str, typer.Option(help="The most memory for Java's heap.")] = "2g",
) -> None:
    """Start the server, and return once it answers."""
    from graph.stores.neo4j.server import LocalServer
    from graph.support.persian import latin

    with progress_bar() as show:
        LocalServer(port).start(latin(heap), show)
    status(port)


@app.command()
def stop(port: PortOption = 7687) -> None:
    """Stop the server. Its data is kept."""
    from graph.stores.neo4j.server import LocalServer

    if LocalServer(port).stop():
        out.print("Neo4j has stopped.")
    else:
        out.print(f"Neo4j was not running on port {port}.")


@app.command()
def status(port: PortOption = 7687) -> None:
    """Say whether the server is running; the exit status is 1 if it is not."""
    from graph.stores.neo4j.server import LocalServer

    server = LocalServer(port)
    process = server.process()
    if not process:
        out.print(f"Neo4j is not running on port {port}.")
        raise typer.Exit(1)
    out.print(
        f"Neo4j is running as process {process.pid}. To use it:\n\n"
        f"  export MASIR_STORE={server.address}\n\n"
        f"Other tools log in as neo4j, with the password in {server.password_file}",
        soft_wrap=True,
    )
