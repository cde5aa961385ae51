def test_a_misspelt_command_is_named(command):
    assert command("slove", "x") == (2, "error: “slove” is no command. Did you mean “solve”?\n")


def test_help_lists_the_commands(command):
    status, printed = command("--help")
    assert (status, "find the cheapest plan" in printed) == (0, True)
