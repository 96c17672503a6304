//! The `ll1` program.

fn main() -> std::process::ExitCode {
    ll1::cli_main()
}
