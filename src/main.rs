fn main() -> std::process::ExitCode {
    reprise::run_command_line()
}
