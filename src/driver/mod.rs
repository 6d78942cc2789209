//! Files, processes and the command line. Knows nothing of the passes' insides.

/// Runs the `reprise` command on this process's arguments.
pub fn run_command_line() -> std::process::ExitCode {
    todo!()
}
