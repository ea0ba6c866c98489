"""One live test: commands in, status out. Nothing is acted on before it is recorded."""
