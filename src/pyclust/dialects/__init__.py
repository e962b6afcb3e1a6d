"""Drop-in commands: each parses one tool's input, calls the API and writes that tool's files."""
